// Other people's counterparts: `verify SECRET DELIVERIES` checks webhooks, and `broker PORT [PEM]` runs an MQTT broker.
import { createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';

const [command, ...given] = process.argv.slice(2);
if (command === 'verify') {
  const { Webhook } = await import('standardwebhooks');
  const verifier = new Webhook(given[0]);
  console.log(JSON.stringify(JSON.parse(given[1]).map(({ body, headers }) => verifier.verify(body, headers).type)));
} else {
  const { Aedes } = await import('aedes');
  // The control room is let in first, so that it misses nothing that is not retained.
  let hasListener = false;
  const broker = await Aedes.createBroker({
    authenticate: (client, user, password, done) =>
      done(null, user === 'scada' && `${password}` === 'its password' && (hasListener || client.id === 'room')),
  });
  broker.on('subscribe', () => (hasListener = true));
  const [port, pem] = given;
  (pem ? createTlsServer({ cert: pem, key: pem }, broker.handle) : createServer(broker.handle)).listen(Number(port), '127.0.0.1');
}
