import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { ReviewedIndex } from '../../../server/model/review';
import type { Suggestion } from '../../../server/model/suggestion';
import { count } from '../../../server/model/wording';
import { IconButton } from '../../shared/controls';
import { copy, host } from '../host';
import { IndexOptions } from '../suggestion';

export interface Selection {
  readonly chosen: readonly Suggestion[];
  /** False for an index that a migration has already. */
  canChoose(suggestion: Suggestion): boolean;
  set(suggestions: readonly Suggestion[], isChosen: boolean): void;
}

/** It outlasts a change of the filter or the list, and an update of the review. */
export function useSelection(indexes: readonly ReviewedIndex[]): Selection {
  const { states } = useContext(IndexOptions);
  const [ticked, setTicked] = useState<readonly string[]>([]);
  const canChoose = ({ sql }: Suggestion): boolean => states?.[sql]?.inCode !== 'migration';
  return {
    chosen: indexes
      .map(({ suggestion }) => suggestion)
      .filter((each) => ticked.includes(each.sql) && canChoose(each)),
    canChoose,
    set(suggestions, isChosen) {
      const changed = suggestions.map(({ sql }) => sql);
      setTicked([...ticked.filter((sql) => !changed.includes(sql)), ...(isChosen ? changed : [])]);
    },
  };
}

interface ChosenIndexesProps {
  shown: readonly ReviewedIndex[];
  selection: Selection;
}

export function ChosenIndexes({ shown, selection }: ChosenIndexesProps): VNode | null {
  const { states } = useContext(IndexOptions);
  const { chosen } = selection;
  const open = shown.map(({ suggestion }) => suggestion).filter(selection.canChoose);
  if (open.length + chosen.length === 0) return null;
  const hasAll = open.length > 0 && open.every((each) => chosen.includes(each));
  const refusal = chosen
    .map(({ sql }) => (states?.[sql] ? states[sql].refusals.migration : 'Copy the SQL instead.'))
    .find(Boolean);
  return (
    <p class="buttons chosen">
      <label class="spacer">
        <input
          type="checkbox"
          aria-label="Choose all listed indexes"
          checked={hasAll}
          disabled={open.length === 0}
          onChange={() => selection.set(open, !hasAll)}
        />
        {chosen.length > 0 ? `${count(chosen.length, 'index', 'indexes')} chosen` : 'Choose all'}
      </label>
      <button
        class="button primary"
        title={refusal}
        disabled={chosen.length === 0 || refusal !== undefined}
        onClick={() =>
          host.send({ kind: 'apply-indexes', indexes: chosen.map(({ index }) => index) })
        }
      >
        Write one migration
      </button>
      <IconButton
        icon="copy"
        label="Copy the chosen indexes"
        disabled={chosen.length === 0}
        onClick={() => copy('SQL', chosen.map(({ sql }) => `${sql};`).join('\n'))}
      />
    </p>
  );
}
