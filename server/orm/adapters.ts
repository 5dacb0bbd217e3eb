import type { Adapter, AdapterContext } from './adapter';
import { KnexAdapter } from './knex/knex-adapter';
import { TypeormAdapter } from './typeorm/typeorm-adapter';

/** Every library that ORM Lens knows. */
export function createAdapters(context: AdapterContext): Adapter[] {
  return [new KnexAdapter(context), new TypeormAdapter(context)];
}
