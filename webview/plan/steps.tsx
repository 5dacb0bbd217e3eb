import type { VNode } from 'preact';
import type { Maintenance } from '../../server/model/suggestion';
import { Icon } from '../shared/controls';
import { copy } from './host';
import { InlineSql } from './sql';

/** Statements for the user to run. The panel has no way to run them. */
export function Steps({
  title,
  steps = [],
}: {
  title: string;
  steps?: readonly Maintenance[];
}): VNode | null {
  if (steps.length === 0) return null;
  const script = steps.map(({ sql }) => `${sql};`).join('\n');
  return (
    <section class="steps" aria-label={title}>
      <h3>{title}</h3>
      {steps.map(({ sql, reason }) => (
        <div key={sql}>
          <InlineSql text={sql} />
          <p>{reason}</p>
        </div>
      ))}
      <p class="buttons">
        <button class="button" onClick={() => copy('SQL', script)}>
          <Icon name="copy" /> Copy to run yourself
        </button>
      </p>
    </section>
  );
}
