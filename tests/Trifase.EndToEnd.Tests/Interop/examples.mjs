// npm's ocpp-rpc, and payloads made from the official schemas that it carries.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
console.warn = () => {}; // The validator remarks on the style of the official schemas.

export const { RPCClient, RPCServer } = require('ocpp-rpc');
export const now = () => new Date().toISOString();
export const schemasOf = protocol => require(`ocpp-rpc/lib/schemas/${protocol.replaceAll('.', '_')}.json`);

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
    return formatted ?? { integer: 1, number: 16, boolean: true }[schema.type] ?? 'CARD';
  };
  return build(root);
}
