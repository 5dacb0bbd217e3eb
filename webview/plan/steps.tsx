import type { VNode } from 'preact';
import type { Maintenance } from '../../server/model/suggestion';
import { Icon } from '../shared/controls';
import { copy } from './host';
import { count } from '../../server/model/wording';
import { Fold } from './parts';
import { InlineSql } from './sql';

interface StepsProps {
  title: string;
  steps?: readonly Maintenance[];
  isFolded?: boolean;
}

/** Statements for the user to run. The panel has no way to run them. */
export function Steps({ title, steps = [], isFolded }: StepsProps): VNode | null {
  if (steps.length === 0) return null;
  const script = steps.map(({ sql }) => `${sql};`).join('\n');
  return (
    <section class="steps" aria-label={title}>
      <Fold title={title} gist={count(steps.length, 'statement')} open={!isFolded}>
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
      </Fold>
    </section>
  );
}
