// Plays a charger with npm's ocpp-rpc, which holds every frame in both directions against the official schemas.
// node strict-charger.mjs API_URL KEY OCPP_URL PROTOCOL
import assert from 'node:assert/strict';
import { RPCClient, createValidator, exampleOf, now, schemasOf } from './examples.mjs';

const [api, key, endpoint, protocol] = process.argv.slice(2);
const schemas = schemasOf(protocol);
const example = id => exampleOf(schemas.find(schema => schema.$id === `urn:${id}`));

async function request(method, path, body) {
  const response = await fetch(`${api}/${path}`, { method, body: JSON.stringify(body), headers: { authorization: `Bearer ${key}` } });
  return { status: response.status, body: await response.json() };
}

const { password } = (await request('PUT', 'stations/STRICT', {})).body;
await request('PUT', 'tokens/CARD', { group: 'a group whose name is too long for a station', expiresAt: '2099-01-01T00:00:00Z' });

const client = new RPCClient({
  endpoint, identity: 'STRICT', password, protocols: [protocol], reconnect: false,
  strictMode: true, strictModeValidators: [createValidator(protocol, schemas)],
});
const violations = [];
let last;
client.on('strictValidationFailure', ({ method, error }) => violations.push(`${method}: ${error.message}`));
client.handle(({ method, params }) => {
  last = { method, params, result: example(`${method}.conf`) };
  return last.result;
});
await client.connect();
await client.call('BootNotification', example('BootNotification.req'));

const [fromStation, toStation] = [[], []];
for (const action of schemas.map(schema => schema.$id.match(/^urn:(\w+)\.req$/)?.[1]).filter(Boolean)) {
  const payload = example(`${action}.req`);
  await client.call(action, payload).then(() => fromStation.push(action), error => assert.equal(error.rpcErrorCode, 'NotSupported', `${action}: ${error}`));

  const sent = await request('POST', `stations/STRICT/ocpp/${action}`, payload);
  if (sent.status === 400) continue;
  assert.deepEqual({ method: action, params: payload, result: sent.body }, last);
  toStation.push(action);
}

const commands = {
  start: { token: 'CARD', evse: 1 }, unlock: { evse: 1 }, reset: { type: 'hard' }, availability: { operative: false, evse: 1 }, 'clear-cache': {},
  trigger: { message: 'statusNotification', evse: 1 }, 'read-configuration': { keys: ['HeartbeatInterval'] },
  'change-configuration': { key: 'HeartbeatInterval', value: '60' },
  'install-certificate': { type: 'server' }, 'read-certificates': {}, 'rotate-password': {},
  'delete-certificate': { hash: { hashAlgorithm: 'SHA256', issuerNameHash: '0a', issuerKeyHash: '0b', serialNumber: '1' } },
  ...protocol !== 'ocpp1.6' && {
    'set-monitor': { key: 'EVSE@1.Power', type: 'upperThreshold', value: 11000.5 }, 'clear-monitor': { id: 1 },
    'set-monitoring': { level: 4, base: 'factoryDefault' }, 'show-message': { text: 'Café', state: 'idle', until: now() },
    'clear-message': { id: 1 }, 'set-network-profile': { slot: 2, url: 'wss://127.0.0.1/ocpp', security: 'tls', apn: { name: 'm2m' } },
  },
};
for (const [name, body] of Object.entries(commands))
  assert.match((await request('POST', `stations/STRICT/commands/${name}`, body)).body.status, /^(accepted|unlocked)$/, name);

await client.close();
assert.deepEqual(violations, []);
console.log(JSON.stringify({ fromStation: fromStation.length, toStation: toStation.length, both: fromStation.filter(action => toStation.includes(action)) }));
