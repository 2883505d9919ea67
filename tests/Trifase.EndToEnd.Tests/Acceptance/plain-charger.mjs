// A charger on npm's ocpp-rpc that has just enough for a few acceptance tests. It ends when the server closes.
// node plain-charger.mjs URL CA_FILE
import { readFileSync } from 'node:fs';
import { RPCClient } from 'ocpp-rpc';

const [endpoint, ca] = process.argv.slice(2);
const client = new RPCClient({
  endpoint, identity: 'CP 1', password: 'secret', protocols: ['ocpp1.6'], strictMode: true, reconnect: false,
  wsOpts: { ca: readFileSync(ca) },
});
const keys = { ChargeProfileMaxStackLevel: '3', ChargingScheduleAllowedChargingRateUnit: 'Current', MaxChargingProfilesInstalled: '8' };
const status = () => client.call('StatusNotification', { connectorId: 1, status: 'Available', errorCode: 'NoError' });

client.handle('GetConfiguration', () => ({ configurationKey: Object.entries(keys).map(([key, value]) => ({ key, value, readonly: true })) }));
client.handle('TriggerMessage', () => (setTimeout(status, 200), { status: 'Accepted' }));
await client.connect();
await client.call('BootNotification', { chargePointVendor: '<b>Maker', chargePointModel: 'One', firmwareVersion: '1.0' });
await status();
