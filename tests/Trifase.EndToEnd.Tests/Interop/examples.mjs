// npm's ocpp-rpc, and payloads made from the official schemas that it carries.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
console.warn = () => {}; // The validator remarks on the style of the official schemas.

export const { RPCClient, RPCServer, createValidator } = require('ocpp-rpc');
export const now = () => new Date().toISOString();
// Those of 2.1 are named otherwise than the package's own validator expects.
export const schemasOf = protocol => require(`ocpp-rpc/lib/schemas/${protocol.replaceAll('.', '_')}.json`)
  .map(schema => ({ ...schema, $id: schema.$id.replace(/Request$/, '.req').replace(/Response$/, '.conf') }));

/** A payload with every field of its schema. */
export function exampleOf(root) {
  const build = schema => {
    if (schema.$ref) return build(root.definitions[schema.$ref.split('/').pop()]);
    if (schema.enum) return schema.enum[0];
    if (schema.type === 'object') {
      return Object.fromEntries(Object.entries(schema.properties ?? {}).map(([name, field]) => [name, build(field)]));
    }
    if (schema.type === 'array') return [build(schema.items)];
    const formatted = { 'date-time': now(), uri: 'none:file' }[schema.format];
    if (schema.maximum < 16) return schema.maximum;
    return formatted ?? { integer: 1, number: 16, boolean: true }[schema.type] ?? 'CARD'.slice(0, schema.maxLength);
  };
  return build(root);
}
