// What Trifase is measured against: npm's ocpp-rpc, which checks each message against its schema, says yes, and keeps nothing.
import { RPCServer } from 'ocpp-rpc';

const idTagInfo = { status: 'Accepted' };
let sessions = 0;

const server = new RPCServer({ protocols: ['ocpp1.6'], strictMode: true });
server.on('client', station => {
  station.handle('BootNotification', () => ({ status: 'Accepted', currentTime: new Date().toISOString(), interval: 300 }));
  station.handle('Authorize', () => ({ idTagInfo }));
  station.handle('StartTransaction', () => ({ transactionId: ++sessions, idTagInfo }));
  station.handle(() => ({}));
});
await server.listen(Number(process.argv[2]), '127.0.0.1');
console.log('Listening');
