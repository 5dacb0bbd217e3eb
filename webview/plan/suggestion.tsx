import { type ComponentChildren, createContext, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { contributionText } from '../../server/model/gain';
import type { EntityWords } from '../../server/model/library';
import type { Suggestion } from '../../server/model/suggestion';
import type { IndexStates } from '../../server/model/webview-messages';
import { Icon, IconButton } from '../shared/controls';
import { copy, host } from './host';
import { amount, bytes } from './numbers';
import { Fold } from './parts';
import { InlineSql } from './sql';

/** How the code can take the indexes of a page. */
export const IndexOptions = createContext<{
  /** Missing where there is no entity to declare an index on, so that it takes a migration. */
  readonly words?: EntityWords;
  readonly states?: IndexStates;
}>({});

const VERIFIERS = {
  hypopg: 'Verified by HypoPG',
  'temp-copy': 'Verified on a sample of your rows',
  sandbox: 'Verified on the sandbox only',
};

interface SuggestionProps {
  suggestion: Suggestion;
  children?: ComponentChildren;
}

export function SuggestionCard({ suggestion, children }: SuggestionProps): VNode {
  const contribution = contributionText(suggestion, amount);
  return (
    <article class="suggestion">
      <InlineSql text={suggestion.sql} />
      {contribution && <p class="contribution">{contribution}</p>}
      <SuggestionDetails suggestion={suggestion}>{children}</SuggestionDetails>
    </article>
  );
}

export function SuggestionDetails({ suggestion, children }: SuggestionProps): VNode {
  const { index, reason, otherValues, estimatedBytes, makesRedundant } = suggestion;
  const gist = [
    estimatedBytes !== undefined && `about ${bytes(estimatedBytes)}`,
    'cost to writes',
    otherValues && 'other values',
  ];
  return (
    <>
      <p class="muted">{reason}</p>
      {children}
      <Fold title={VERIFIERS[suggestion.verifiedBy]} gist={gist.filter(Boolean).join(', ')}>
        <p>The figures come from {suggestion.basis}.</p>
        <p>{suggestion.writeCost}</p>
        {otherValues && <p>{otherValues}</p>}
      </Fold>
      {index.extension && (
        <p class="small">
          <Icon name="info" /> Needs the extension <code>{index.extension}</code>.
        </p>
      )}
      {makesRedundant.length > 0 && (
        <p class="small">
          <Icon name="info" /> Makes <code>{makesRedundant.join(', ')}</code> redundant.
        </p>
      )}
      <Actions suggestion={suggestion} />
    </>
  );
}

/** Only the ways that are open are offered, and the first of them is the primary one. */
function Actions({ suggestion: { sql, index } }: { suggestion: Suggestion }): VNode {
  const { words, states } = useContext(IndexOptions);
  const { inCode, refusals } = states?.[sql] ?? {};
  const ways = [
    ...(words && !inCode ? [['decorator', words.addIndex] as const] : []),
    ...(inCode === 'migration' ? [] : [['migration', 'Write a migration'] as const]),
  ].filter(([as]) => refusals && !refusals[as]);
  const refusal = !inCode && (refusals?.migration ?? (words && refusals?.decorator));
  return (
    <>
      {inCode && (
        <p class="in-code">
          <Icon name="pass" /> The {inCode} has it now.{' '}
          <span class="muted">These plans were made without it.</span>
        </p>
      )}
      {refusal && <p class="muted small">{refusal}</p>}
      <p class="buttons">
        {ways.map(([as, label], position) => (
          <button
            key={as}
            class={position === 0 ? 'button primary' : 'button'}
            onClick={() => host.send({ kind: 'apply-index', index, as })}
          >
            {label}
          </button>
        ))}
        <IconButton
          icon="copy"
          label="Copy CREATE INDEX"
          text={ways.length === 0 ? 'Copy CREATE INDEX' : undefined}
          onClick={() => copy('SQL', `${sql};`)}
        />
      </p>
    </>
  );
}

export function AppliedIndexes({ indexes }: { indexes: readonly string[] }): VNode {
  return (
    <section class="applied" aria-label="Applied indexes">
      {indexes.map((sql) => (
        <p key={sql}>
          <Icon name="pass" /> <strong>Applied</strong> <InlineSql text={sql} />
        </p>
      ))}
    </section>
  );
}
