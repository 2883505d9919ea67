// Plays a charger with npm's soap and the official WSDLs, and holds what the server writes against their fields and order.
// node soap-charger.mjs SERVER_URL KEY OPERATOR CENTRAL_SYSTEM_WSDL CHARGE_POINT_WSDL
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import soap from 'soap';

const [server, key, operator, centralWsdl, pointWsdl] = process.argv.slice(2);
const options = { forceSoap12Headers: true };
const [central, point] = await Promise.all([centralWsdl, pointWsdl].map(wsdl => soap.createClientAsync(wsdl, options)));
const now = new Date().toISOString();

async function request(method, path, body) {
  const response = await fetch(`${server}api/v1/${path}`, { method, body: JSON.stringify(body), headers: { authorization: `Bearer ${key}` } });
  const answer = await response.json();
  assert.ok(response.ok, `${path}: ${answer.detail}`);
  return answer;
}

function portOf(client) {
  const [[service, ports]] = Object.entries(client.describe()), [[port, operations]] = Object.entries(ports);
  return { service, port, operations };
}

// A description has a field for each element, with [] after a list's name, and two of its own.
const fieldsOf = type => Object.entries(type).filter(([name]) => !name.startsWith('target'))
  .map(([name, inner]) => ({ name: name.replace('[]', ''), isList: name.endsWith('[]'), inner }));

function exampleOf(type, name = '') {
  if (typeof type === 'object') {
    return Object.fromEntries(fieldsOf(type).filter(field => field.name !== 'hash')
      .map(field => [field.name, field.isList ? [exampleOf(field.inner, field.name)] : exampleOf(field.inner, field.name)]));
  }
  const choices = type.split('|')[2];
  return /:(int|decimal)/.test(type) ? 1 : /:boolean/.test(type) ? true : /:dateTime/.test(type) ? now
    : /:anyURI/.test(type) ? 'http://127.0.0.1/unused' : /idTag/i.test(name) ? 'CARD'
    : /^[A-Z]/.test(choices ?? '') ? choices.split(',')[0] : '1';
}

function assertFollows(value, type, path) {
  if (typeof type !== 'object') return;
  const fields = fieldsOf(type), names = Object.keys(value ?? {}).filter(name => name !== 'attributes');
  assert.deepEqual(names, fields.map(field => field.name).filter(name => names.includes(name)), path);
  for (const { name, inner } of fields) [value?.[name] ?? []].flat().forEach(item => assertFollows(item, inner, `${path}.${name}`));
}

const { service, port, operations: commands } = portOf(point), received = {};
const handlers = Object.fromEntries(Object.entries(commands).map(([action, { output }]) => [action, (fields, _, headers) => {
  received[action] = { fields, headers };
  return exampleOf(output);
}]));
const endpoint = createServer().listen(0, '127.0.0.1');
await once(endpoint, 'listening');
await new Promise(ready => soap.listen(endpoint, {
  ...options, path: '/', services: { [service]: { [port]: handlers } }, xml: readFileSync(pointWsdl, 'utf8'), callback: ready,
}));

const { password } = await request('PUT', 'stations/SOAP', {});
await request('PUT', 'tokens/CARD', {});
central.setEndpoint(`${server}soap/${operator}`);
central.setSecurity(new soap.BasicAuthSecurity('SOAP', password));
central.addSoapHeader({ chargeBoxIdentity: 'SOAP' }, '', 'ocpp', central.wsdl.definitions.$targetNamespace);
central.addSoapHeader({ From: { Address: `http://127.0.0.1:${endpoint.address().port}/` } }, '', 'a', 'http://www.w3.org/2005/08/addressing');

const calls = portOf(central).operations;
for (const [action, { input, output }] of Object.entries(calls)) {
  const [answer] = await central[`${action}Async`](exampleOf(input), { proxy: false });
  assertFollows(answer, output, action);
  if (action === 'StartTransaction') assert.equal(answer.idTagInfo.status, 'Accepted');
}

for (const [action, { input, output }] of Object.entries(commands)) {
  const sent = exampleOf(input), answer = await request('POST', `stations/SOAP/ocpp/${action}`, sent);
  assertFollows(received[action].fields, input, action);
  assert.deepEqual(Object.keys(received[action].fields ?? {}), Object.keys(sent), action);
  assert.equal(received[action].headers.chargeBoxIdentity, 'SOAP');
  assert.deepEqual(answer, exampleOf(output), action);
}

endpoint.close();
console.log(JSON.stringify({ fromStation: Object.keys(calls).length, toStation: Object.keys(commands).length }));
