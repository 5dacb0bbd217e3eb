import type { ComponentChildren, VNode } from 'preact';
import type { EntityWords } from '../../server/model/library';
import type { Suggestion } from '../../server/model/suggestion';
import { Icon, IconButton } from '../shared/controls';
import { copy, host } from './host';
import { amount, bytes, change } from './numbers';
import { Bar, Fold } from './parts';
import { InlineSql } from './sql';

interface SuggestionCardProps {
  suggestion: Suggestion;
  /** Missing where there is no entity to declare an index on, so that it takes a migration. */
  words: EntityWords | undefined;
  /** The other suggestions. Costs are measured with all of them in place. */
  peers?: readonly Suggestion[];
  children?: ComponentChildren;
}

const VERIFIERS = {
  hypopg: 'Verified by HypoPG',
  'temp-copy': 'Verified on a sample of your rows',
  sandbox: 'Verified on the sandbox only',
};

export function SuggestionCard(props: SuggestionCardProps): VNode {
  const { suggestion, words, peers = [], children } = props;
  const sharesGain = peers.some(
    (peer) =>
      peer !== suggestion &&
      peer.statements.some((position) => suggestion.statements.includes(position)),
  );
  const { sql, index, reason, estimatedBytes, makesRedundant } = suggestion;
  const apply = (as: 'decorator' | 'migration') => () =>
    host.send({ kind: 'apply-index', index, as });
  const size = estimatedBytes !== undefined && `about ${bytes(estimatedBytes)}`;

  return (
    <article class="suggestion">
      <InlineSql text={sql} />
      <p>{reason}</p>
      <Gain {...suggestion}>{sharesGain && <span class="muted"> with all suggestions</span>}</Gain>
      <Fold
        title={VERIFIERS[suggestion.verifiedBy]}
        gist={[size, 'cost to writes'].filter(Boolean).join(', ')}
      >
        <p>The figures come from {suggestion.basis}.</p>
        <p>{suggestion.writeCost}</p>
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
      {children}
      <p class="buttons">
        {words && (
          <button class="button primary" onClick={apply('decorator')}>
            {words.addIndex}
          </button>
        )}
        <button class={words ? 'button' : 'button primary'} onClick={apply('migration')}>
          Write a migration
        </button>
        <IconButton icon="copy" label="Copy CREATE INDEX" onClick={() => copy('SQL', `${sql};`)} />
      </p>
    </article>
  );
}

interface GainProps extends Pick<Suggestion, 'costBefore' | 'costAfter'> {
  children?: ComponentChildren;
}

export function Gain({ costBefore, costAfter, children }: GainProps): VNode {
  return (
    <p class="gain">
      <Bar share={costAfter / costBefore} tone={costAfter < costBefore ? 'good' : undefined} />
      <span>
        cost {amount(costBefore)} → {amount(costAfter)},{' '}
        <strong>{change(costBefore, costAfter)}</strong>
        {children}
      </span>
    </p>
  );
}
