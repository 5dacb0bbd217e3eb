import { computed } from '@preact/signals';
import fuzzysort, { type KeysResult } from 'fuzzysort';
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { Icon } from '../../shared/controls';
import { isPickingPath, reveal, selection, showPathTo } from '../selection';
import { atlas, room } from '../state';

interface Candidate {
  readonly table: string;
  readonly column?: string;
  readonly text: string;
  /** The database's name, where `text` is the code's. */
  readonly alias: string;
}

const PLACEHOLDERS = { wide: 'Find a table or column', narrow: 'Find' };
const MOST_RESULTS = 12;
/** So that `user` finds the table User before a hundred columns named userId. */
const COLUMN_WEIGHT = 0.7;

const tableCandidates = computed(() =>
  atlas.value.tables.map(({ id, title }): Candidate => ({ table: id, text: title, alias: id })),
);
const allCandidates = computed(() => [
  ...tableCandidates.value,
  ...atlas.value.tables.flatMap(({ id, title, rows }) =>
    rows.map(({ column, label }) => ({
      table: id,
      column,
      text: `${title}.${label}`,
      alias: column,
    })),
  ),
]);

/** A column counts only if the match reaches its name, or each table would bring all its columns. */
function weightedScore(result: KeysResult<Candidate>): number {
  const { column, text } = result.obj;
  if (column === undefined) return result.score;
  const reachesName = result[1]?.score || (result[0]?.indexes.at(-1) ?? 0) >= text.indexOf('.');
  return reachesName ? result.score * COLUMN_WEIGHT : 0;
}

export function Search(): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState('');
  const [active, setActive] = useState(0);
  const isForPath = isPickingPath.value;
  const needle = text.trim();
  const candidates = needle ? (isForPath ? tableCandidates : allCandidates).value : undefined;
  const results = useMemo(
    () =>
      fuzzysort.go(needle, candidates ?? [], {
        keys: ['text', 'alias'],
        limit: MOST_RESULTS,
        threshold: 0.1,
        scoreFn: weightedScore,
      }),
    [needle, candidates],
  );
  useEffect(() => {
    if (isForPath) input.current?.focus();
  }, [isForPath]);

  const close = (): void => {
    setText('');
    document.querySelector<HTMLElement>('.canvas')?.focus();
  };
  const pick = ({ table, column }: Candidate): void => {
    if (isForPath) showPathTo(table);
    else reveal({ table, column });
    close();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = event.key === 'ArrowDown' ? 1 : event.key === 'ArrowUp' ? -1 : 0;
    if (step !== 0) setActive((active + step + results.length) % (results.length || 1));
    else if (event.key === 'Enter' && results[active]) pick(results[active].obj);
    else if (event.key === 'Escape') close();
    else return;
    event.preventDefault();
  };

  const start = atlas.value.titles.get(selection.value?.table ?? '');
  return (
    <div class="search">
      <Icon name="search" />
      <input
        ref={input}
        id="search"
        type="text"
        role="combobox"
        aria-label="Find a table or column"
        aria-expanded={needle !== ''}
        aria-controls="results"
        aria-activedescendant={results.length > 0 ? `result-${active}` : undefined}
        placeholder={isForPath ? `Path from ${start} to…` : PLACEHOLDERS[room.value]}
        autocomplete="off"
        spellcheck={false}
        value={text}
        onInput={({ currentTarget }) => {
          setText(currentTarget.value);
          setActive(0);
        }}
        onBlur={() => setText('')}
        onKeyDown={onKeyDown}
      />
      {needle !== '' && (
        // Pressing on the list must not take the focus, which would close it before the click.
        <ul id="results" class="popup" role="listbox" onMouseDown={(e) => e.preventDefault()}>
          {results.map((result, index) => {
            const { column, text, alias } = result.obj;
            const marked = result[0]?.score
              ? result[0].highlight((match, key) => <mark key={key}>{match}</mark>)
              : text;
            return (
              <li
                key={index}
                id={`result-${index}`}
                role="option"
                aria-selected={index === active}
                onClick={() => pick(result.obj)}
              >
                <Icon name={column === undefined ? 'table' : 'symbol-field'} />
                <span class="ellipsis">{marked}</span>
                {!text.endsWith(alias) && <span class="alias ellipsis">{alias}</span>}
              </li>
            );
          })}
          {results.length === 0 && <li class="muted">Nothing matches.</li>}
        </ul>
      )}
    </div>
  );
}
