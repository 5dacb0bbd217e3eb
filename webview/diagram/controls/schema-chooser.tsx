import type { VNode } from 'preact';
import { chooseSchema, schema, schemas } from '../state';

export function SchemaChooser(): VNode | null {
  if (schemas.value.length < 2) return null;
  return (
    <select
      aria-label="Application"
      title="Application"
      value={schema.value?.id}
      onChange={({ currentTarget }) => chooseSchema(currentTarget.value)}
    >
      {schemas.value.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </select>
  );
}
