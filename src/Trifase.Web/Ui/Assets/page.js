// What only a browser can do. Everything else happens on the server.
(() => {
  const remember = (name, value) => { document.cookie = `${name}=${encodeURIComponent(value)}; path=/; max-age=31536000; samesite=lax`; };
  const on = (type, selector, act) => document.addEventListener(type, event => {
    const element = event.target.closest?.(selector);
    if (element) act(element, event);
  }, true);

  remember('zone', Intl.DateTimeFormat().resolvedOptions().timeZone);
  document.documentElement.dataset.theme = localStorage.theme ?? '';

  on('click', '[data-language]', link => remember('language', link.dataset.language));
  on('click', '[data-theme-choice]', button => {
    document.documentElement.dataset.theme = localStorage.theme = button.dataset.themeChoice;
  });
  on('click', '[data-reload]', (_, event) => {
    event.preventDefault();
    location.reload();
  });
  on('click', '[data-print]', () => print());
  on('click', '#menu:popover-open a', link => link.closest('#menu').hidePopover());
  on('click', '[data-skip]', (_, event) => {
    event.preventDefault();
    document.querySelector('main').focus();
  });
  on('change', '[data-operator]', select => {
    remember('operator', select.value);
    location.assign('/');
  });

  // The clipboard's own interface exists only over HTTPS, and many servers are reached without.
  on('click', '[data-copy]', button => {
    getSelection().selectAllChildren(button.previousElementSibling);
    if (document.execCommand('copy')) button.firstChild.data = button.dataset.copied;
  });

  on('keydown', 'body', (_, event) => {
    const search = document.querySelector('main input[type=search]');
    if (event.key !== '/' || !search || event.target.closest('input, select, textarea, dialog')) return;
    event.preventDefault();
    search.focus();
  });

  let opener;
  new MutationObserver(() => {
    const dialog = document.querySelector('dialog');
    if (dialog && !dialog.wasShown) {
      opener ??= document.activeElement;
      dialog.wasShown = true;
      dialog.showModal();
    } else if (dialog && document.activeElement === document.body) {
      dialog.querySelector('[data-focus]')?.focus();
    } else if (!dialog && opener) {
      opener.focus();
      opener = undefined;
    }
  }).observe(document.documentElement, { childList: true, subtree: true });

  // A server that has restarted no longer knows this page.
  // A half-filled form stays on the screen, so that its text can be copied and nobody takes it for saved.
  let editedForm;
  on('input', 'form', form => { editedForm = form; });
  on('components-reconnect-state-changed', '#components-reconnect-modal', (banner, { detail }) => {
    if (!['rejected', 'failed', 'resume-failed'].includes(detail.state)) return;
    if (!editedForm?.isConnected) return location.reload();
    banner.remove();
    editedForm.querySelectorAll('button').forEach(button => { button.disabled = true; });
    editedForm.append(document.querySelector('#unsaved').content);
    editedForm.lastElementChild.scrollIntoView();
  });

  window.trifase = {
    reportLooking(shell) {
      document.addEventListener('visibilitychange', () => shell.invokeMethodAsync('Look', !document.hidden).catch(() => {}));
    },

    /** Null if the browser or its user will not say. Unless `asks`, only where that was allowed before. */
    async locate(asks) {
      if (!asks && (await navigator.permissions?.query({ name: 'geolocation' }))?.state !== 'granted') return null;
      return new Promise(done => navigator.geolocation.getCurrentPosition(
        ({ coords }) => done({ latitude: coords.latitude, longitude: coords.longitude }), () => done(null),
        { timeout: 15_000, maximumAge: 60_000 }));
    },

    canScan: () => 'BarcodeDetector' in window && !!navigator.mediaDevices,

    /** The text of the first QR code that the camera sees, or null once the video has left the page. */
    async scan(video) {
      const camera = await navigator.mediaDevices.getUserMedia({ video: { facingMode: 'environment' } }).catch(() => null);
      try {
        video.srcObject = camera;
        const detector = new BarcodeDetector({ formats: ['qr_code'] });
        while (camera && video.isConnected) {
          const [code] = await detector.detect(video).catch(() => []);
          if (code) return code.rawValue;
          await new Promise(done => setTimeout(done, 200));
        }
        return null;
      } finally {
        camera?.getTracks().forEach(track => track.stop());
      }
    },

    download(name, text) {
      const link = Object.assign(document.createElement('a'), { download: name, href: URL.createObjectURL(new Blob([text])) });
      link.click();
      URL.revokeObjectURL(link.href);
    },
  };
})();
