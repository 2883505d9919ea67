// Plays a server with npm's ocpp-rpc, which holds every frame in both directions against the official schemas.
// It runs the simulator through one session, then sends it every command, and prints what it heard.
// node strict-server.mjs PROGRAM PROTOCOL MODEL COMMAND...
import assert from 'node:assert';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { RPCServer, exampleOf, now, schemasOf } from './examples.mjs';

const [program, protocol, model, ...commands] = process.argv.slice(2);
const is16 = protocol === 'ocpp1.6';
const requestOf = action => schemasOf(protocol).find(schema => schema.$id === `urn:${action}.req`);
const result = { heard: [], answered: [], violations: [] };

const accepted = { status: 'Accepted' };
const answers = {
  BootNotification: () => ({ ...accepted, currentTime: now(), interval: 300 }),
  Heartbeat: () => ({ currentTime: now() }),
  DataTransfer: () => ({ status: 'Accepted' }),
  Authorize: () => (is16 ? { idTagInfo: accepted } : { idTokenInfo: accepted }),
  StartTransaction: () => ({ idTagInfo: accepted, transactionId: 1 }),
};

const server = new RPCServer({ protocols: [protocol], strictMode: true });
server.auth((accept, reject, { password }) => (password?.toString() === 'pa:ss wörd' ? accept() : reject(401)));
const { port } = (await server.listen(0, '127.0.0.1')).address();
const flags = { url: `ws://127.0.0.1:${port}`, protocol, model, password: 'pa:ss wörd', sessions: 0, speed: 3000 };
const simulator = spawn(program, ['simulate', ...Object.entries(flags).flatMap(([name, value]) => [`--${name}`, `${value}`])], {
  stdio: ['ignore', 'ignore', 'inherit'],
});
process.on('exit', () => simulator.kill('SIGKILL'));
setTimeout(() => assert.fail(`Stuck after ${JSON.stringify(result)}`), 60_000);

const [client] = await once(server, 'client');
client.on('strictValidationFailure', ({ error }) => result.violations.push(error.message));
let transactionId = 1;
client.handle(({ method, params }) => {
  transactionId = params.transactionInfo?.transactionId ?? transactionId;
  result.heard.push(params.eventType ?? method);
  return answers[method]?.() ?? {};
});
async function until(...names) {
  while (!result.heard.some(name => names.includes(name))) await new Promise(resolve => setTimeout(resolve, 20));
}

await until('StatusNotification');
await (is16
  ? client.call('RemoteStartTransaction', { idTag: 'CARD' })
  : client.call('RequestStartTransaction', { idToken: { idToken: 'CARD', type: 'Central' }, remoteStartId: 1 }));
await until('MeterValues', 'Updated');
for (const action of commands) {
  if (action === 'Reset') {
    await client.call(is16 ? 'RemoteStopTransaction' : 'RequestStopTransaction', { transactionId });
    await until('StopTransaction', 'Ended');
  }
  await client.call(action, exampleOf(requestOf(action)));
  result.answered.push(action);
}

simulator.kill('SIGTERM');
await once(simulator, 'exit');
console.log(JSON.stringify({ ...result, heard: [...new Set(result.heard)] }));
process.exit(0);
