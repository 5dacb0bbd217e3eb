import type { Adapter, AdapterContext } from './adapter';
import { TypeormAdapter } from './typeorm/typeorm-adapter';

/** Every library that ORM Lens knows. */
export function createAdapters(context: AdapterContext): Adapter[] {
  return [new TypeormAdapter(context)];
}
