// A map of places, with or without tiles. Places that would overlap are drawn as one, whose ring shows its stations' states.
customElements.define('place-map', class extends HTMLElement {
  static observedAttributes = ['places'];
  static #tile = 256;
  static #cell = 84;
  static #deepest = 18;

  #places = [];
  #view;
  #fittedTo;
  #pointers = new Map();
  #tiles = new Map();
  #isDrawing = false;
  #travel = 0;

  connectedCallback() {
    const add = (tag, properties, parent = this) => parent.appendChild(Object.assign(document.createElement(tag), properties));
    [this.ground, this.markers] = [add('div', { className: 'ground' }), add('div', { className: 'markers' })];
    const controls = add('div', { className: 'controls' });
    const [closer, further, all] = this.getAttribute('labels').split('|');
    for (const [textContent, ariaLabel, onclick] of [['+', closer, () => this.#zoom(1)], ['−', further, () => this.#zoom(-1)],
      ['⤢', all, () => this.#fit(this.#places)]]) {
      add('button', { type: 'button', textContent, ariaLabel, title: ariaLabel, onclick }, controls);
    }
    this.scale = add('small', { className: 'scale' });
    if (this.hasAttribute('credit')) add('small', { className: 'credit', textContent: this.getAttribute('credit') });

    this.onpointerdown = event => { this.#pointers.set(event.pointerId, event); this.#travel = 0; };
    this.onpointermove = event => this.#drag(event);
    this.onpointerup = this.onpointercancel = this.onpointerleave = event => this.#pointers.delete(event.pointerId);
    this.ondragstart = () => false;
    this.onwheel = event => { event.preventDefault(); this.#zoom(-Math.sign(event.deltaY) / 2, event); };
    this.onkeydown = event => this.#press(event);
    this.resizing = new ResizeObserver(() => this.#draw());
    this.resizing.observe(this);
  }

  disconnectedCallback() { this.resizing.disconnect(); }

  attributeChangedCallback(_name, _old, json) {
    this.#places = JSON.parse(json).map(place => ({
      ...place, x: place.longitude / 360 + 0.5,
      y: 0.5 - Math.atanh(Math.sin(Math.max(-85, Math.min(85, place.latitude)) * Math.PI / 180)) / (2 * Math.PI),
    }));
    this.#draw();
  }

  get #size() { return this.constructor.#tile * 2 ** this.#view.zoom; }

  #fit(places) {
    const [[left, right], [top, bottom]] = ['x', 'y'].map(axis =>
      places.reduce(([least, most], place) => [Math.min(least, place[axis]), Math.max(most, place[axis])], [1, 0]));
    const room = Math.min((this.clientWidth - 160) / Math.abs(right - left), (this.clientHeight - 160) / Math.abs(bottom - top));
    const zoom = Math.floor(Math.log2(Math.max(room, 1) / this.constructor.#tile));
    this.#view = {
      x: (left + right) / 2, y: (top + bottom) / 2, zoom: Math.max(1, Math.min(places.length > 1 ? this.constructor.#deepest : 15, zoom)),
    };
    this.#draw();
  }

  #pan(right, down) {
    this.#view.x -= right / this.#size;
    this.#view.y -= down / this.#size;
    this.#draw();
  }

  /** What lies under the pointer stays there. */
  #zoom(levels, pointer) {
    const box = this.getBoundingClientRect();
    const [right, down] = pointer ? [pointer.clientX - box.x - box.width / 2, pointer.clientY - box.y - box.height / 2] : [0, 0];
    this.#pan(-right, -down);
    this.#view.zoom = Math.max(1, Math.min(this.constructor.#deepest, this.#view.zoom + levels));
    this.#pan(right, down);
  }

  #drag(event) {
    const before = this.#pointers.get(event.pointerId), other = [...this.#pointers.values()].find(pointer => pointer !== before);
    if (!before) return;
    const apart = (one, two) => Math.hypot(one.clientX - two.clientX, one.clientY - two.clientY);
    this.#pointers.set(event.pointerId, event);
    if ((this.#travel += apart(event, before)) < 5) return;
    this.setPointerCapture(event.pointerId);
    if (other) this.#zoom(Math.log2((apart(event, other) + 1) / (apart(before, other) + 1)), other);
    else this.#pan(event.clientX - before.clientX, event.clientY - before.clientY);
  }

  #press(event) {
    const move = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] }[event.key];
    const levels = { '+': 1, '=': 1, '-': -1 }[event.key];
    if (move) this.#pan(...move);
    if (levels) this.#zoom(levels);
    if (move || levels) event.preventDefault();
  }

  #draw() {
    if (this.#isDrawing) return;
    this.#isDrawing = true;
    requestAnimationFrame(() => {
      if (this.markers && this.clientWidth) {
        if (this.#fittedTo !== this.getAttribute('fit')) this.#fit(this.#places);
        this.#fittedTo = this.getAttribute('fit');
        const origin = { x: this.#view.x * this.#size - this.clientWidth / 2, y: this.#view.y * this.#size - this.clientHeight / 2 };
        this.#drawGround(origin);
        this.#drawMarkers(origin);
      }
      this.#isDrawing = false;
    });
  }

  #drawGround(origin) {
    const kmAcross = 40_075 / Math.cosh(2 * Math.PI * (this.#view.y - 0.5)) / this.#size, km = 10 ** Math.floor(Math.log10(200 * kmAcross));
    const shown = km * (km / kmAcross < 40 ? 5 : km / kmAcross < 100 ? 2 : 1);
    this.scale.textContent = shown < 1 ? `${Math.round(shown * 1000)} m` : `${shown} km`;
    this.scale.style.width = `${shown / kmAcross}px`;
    this.ground.style.backgroundPosition = `${-origin.x % 64}px ${-origin.y % 64}px`;
    if (!this.hasAttribute('tiles')) return;

    const z = Math.round(this.#view.zoom), count = 2 ** z, side = this.#size / count, wanted = new Map();
    for (let x = Math.max(0, Math.floor(origin.x / side)); x < count && x * side < origin.x + this.clientWidth; x++) {
      for (let y = Math.max(0, Math.floor(origin.y / side)); y < count && y * side < origin.y + this.clientHeight; y++) {
        const src = this.getAttribute('tiles').replace(/\{([xyz])\}/g, (_, part) => ({ x, y, z })[part]);
        const tile = this.#tiles.get(src) ?? Object.assign(new Image(), { src, alt: '' });
        Object.assign(tile.style, { left: `${x * side - origin.x}px`, top: `${y * side - origin.y}px`, width: `${side + 0.5}px` });
        wanted.set(src, tile);
      }
    }
    this.ground.replaceChildren(...(this.#tiles = wanted).values());
  }

  #drawMarkers(origin) {
    const cell = this.constructor.#cell, clusters = [];
    const cellOf = ({ x, y }) => `${Math.floor(x * this.#size / cell)} ${Math.floor(y * this.#size / cell)}`;
    for (const places of Map.groupBy(this.#places, cellOf).values()) {
      const [x, y] = ['x', 'y'].map(axis =>
        places.reduce((sum, place) => sum + place[axis], 0) / places.length * this.#size - origin[axis]);
      if (x < -cell || y < -cell || x > this.clientWidth + cell || y > this.clientHeight + cell) continue;
      const near = clusters.find(other => Math.hypot(other.x - x, other.y - y) < cell * 0.6);
      if (near) near.places = near.places.concat(places);
      else clusters.push({ x, y, places });
    }

    // At the deepest level, those that share a spot stand side by side.
    const spread = ({ x, y, places }) =>
      places.map((place, index) => ({ x: x + index % 5 * cell, y: y + Math.floor(index / 5) * cell, places: [place] }));
    const focused = this.markers.contains(document.activeElement) && document.activeElement.dataset.place;
    const shown = this.#view.zoom >= this.constructor.#deepest ? clusters.flatMap(spread) : clusters;
    this.markers.replaceChildren(...shown.flatMap(one => [this.#marker(one), ...this.#alerts(one)]));
    if (focused) ([...this.markers.children].find(marker => marker.dataset.place === focused) ?? this).focus({ preventScroll: true });
  }

  /** The number of open events, which leads to them. */
  #alerts({ x, y, places }) {
    const [first, second] = places.filter(place => place.openEvents);
    if (!first) return [];
    const count = places.reduce((sum, place) => sum + place.openEvents, 0);
    const title = `${this.getAttribute('labels').split('|')[3]}: ${count}`;
    const link = Object.assign(document.createElement('a'), {
      className: 'alerts', href: second ? '/events?show=open' : first.eventsLink, textContent: count > 99 ? '99+' : count, title, ariaLabel: title,
    });
    Object.assign(link.style, { left: `${x + 14}px`, top: `${y - 34}px` });
    link.dataset.place = first.eventsLink;
    return [link];
  }

  #marker({ x, y, places }) {
    const states = JSON.parse(this.getAttribute('states')), [first, second] = places;
    const counts = states.map((_, state) => places.reduce((sum, place) => sum + place.counts[state], 0));
    const total = counts.reduce((sum, count) => sum + count);
    const summary = states.flatMap(({ name }, state) => counts[state] ? `${name}: ${counts[state]}` : []);
    const marker = Object.assign(
      document.createElement(second ? 'button' : 'a'), second ? { onclick: () => this.#fit(places) } : { href: first.link });
    let before = 0;
    const ring = states.map(({ tone }, state) => `var(--${tone}) ${100 * before / total}% ${100 * (before += counts[state]) / total}%`);
    Object.assign(marker, {
      className: 'marker', title: [second ? `${first.name} +${places.length - 1}` : first.name, ...summary].join('\n'),
    });
    Object.assign(marker.style, { left: `${x}px`, top: `${y}px`, background: `conic-gradient(${ring})` });
    marker.dataset.place = first.link;
    marker.append(Object.assign(document.createElement('b'), { textContent: total }));
    if (!second) marker.append(Object.assign(document.createElement('span'), { textContent: first.name }));
    return marker;
  }
});
