import { effect, signal } from '@preact/signals';
import { partition } from 'es-toolkit';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { Inspection } from '../../server/model/inspection';
import type { Query } from '../../server/model/query';
import type { ExplainView } from '../../server/model/webview-messages';
import { count } from '../../server/model/wording';
import { describeLibrary, profileOf } from '../../server/orm/libraries';
import { Icon, IconButton } from '../shared/controls';
import { Reasoning, Suggestions } from './advice';
import { Incomplete, RunTimeChoices } from './choices';
import { ComparedStatements, ComparedTotals, titleOf } from './comparison';
import { host } from './host';
import { PageHeader } from './page-header';
import { Callout, Fold, ProblemText, SourceLink } from './parts';
import { StatementCard } from './statement';
import { AppliedIndexes, IndexOptions } from './suggestion';
import { Verdict } from './verdict';

const pinned = signal(host.remembered.pinned);
effect(() => host.remember({ pinned: pinned.value }));

/** From the top: what went wrong, what matters, what to do about it, and then the evidence. */
export function ExplainPage({ view }: { view: ExplainView }): VNode {
  const { query, inspection, entities, choices, applied, library } = view;
  const words = Object.keys(entities).length > 0 ? profileOf(library)?.entityWords : undefined;
  const overview = useOverview(view);
  const advice = overview?.advice;
  const other = pinned.value && !isSameResult(pinned.value, view) ? pinned.value : undefined;
  const [assumptions, problems] = partition(
    [...(query?.problems ?? []), ...(inspection?.problems ?? [])],
    ({ kind }) => kind === 'assumption',
  );
  return (
    <main>
      <PageHeader
        title={titleOf(view)}
        subtitle={
          <>
            <SourceLink span={query?.site?.span} />
            {query?.library && <span>{describeLibrary(query.library)}</span>}
          </>
        }
        actions={<Actions view={view} />}
        source={(inspection ?? overview)?.source}
        activity={view}
      />
      {inspection?.needsConsentFor?.length ? (
        <Consent functions={inspection.needsConsentFor} />
      ) : null}
      {query && !query.complete && query.statements.length + query.inputs.length > 0 && (
        <Incomplete query={query} choices={choices} />
      )}
      {problems.map((problem, index) => (
        <Callout key={index} tone={problem.kind === 'library-error' ? 'error' : 'warning'}>
          <ProblemText problem={problem} />
        </Callout>
      ))}
      {pinned.value && !other && (
        <Callout tone="info">
          Pinned. Change the query, or explain another, to compare them.
        </Callout>
      )}
      {other && <ComparedTotals pinned={other} current={view} />}
      {overview && (
        <div class="overview" inert={overview !== inspection}>
          <Verdict inspection={overview} choices={choices} applied={applied} />
          {applied && <AppliedIndexes indexes={applied.indexes} />}
          <IndexOptions.Provider value={{ words, states: view.indexStates }}>
            {advice && <Suggestions advice={advice} entities={entities} choices={choices} />}
          </IndexOptions.Provider>
        </div>
      )}
      <div>
        {assumptions.length > 0 && (
          <Fold title={count(assumptions.length, 'caveat')} gist={assumptions[0]?.message}>
            {assumptions.map((problem, index) => (
              <ProblemText key={index} problem={problem} />
            ))}
          </Fold>
        )}
        {advice && <Reasoning advice={advice} entities={entities} />}
        {query && <RunTimeChoices view={view} query={query} />}
      </div>
      {other && query ? (
        <ComparedStatements pinned={other} current={view} />
      ) : (
        query?.statements.map((_, position) => (
          <StatementCard key={position} view={view} position={position} role="current" />
        ))
      )}
    </main>
  );
}

/** While a query is explained again, its last result holds the place, so the fields below stay put. */
function useOverview(view: ExplainView): Inspection | undefined {
  const finished = useRef<ExplainView | undefined>(undefined);
  if (!view.progress) finished.current = view;
  const { query, inspection } = finished.current ?? {};
  const isSameQuery = view.query && query && identityOf(view.query) === identityOf(query);
  return (isSameQuery && inspection) || view.inspection;
}

function identityOf({ site, statements }: Query): string {
  return site?.key ?? statements.map(({ sql }) => sql).join(';');
}

function isSameResult(left: ExplainView, right: ExplainView): boolean {
  const gist = ({ inspection }: ExplainView): string =>
    JSON.stringify([
      inspection?.source,
      inspection?.statements.map(({ sql, tree }) => [sql, tree]),
    ]);
  return gist(left) === gist(right);
}

function Actions({ view }: { view: ExplainView }): VNode {
  const statements = view.query?.statements ?? [];
  const canRun = statements.some(({ purpose }) => purpose !== 'write');
  return (
    <>
      <button
        class="button"
        title={
          canRun
            ? 'Run the statements for real times, in a read-only transaction that is rolled back'
            : 'Only statements that read can be run'
        }
        disabled={!canRun || !view.inspection}
        onClick={() => host.send({ kind: 'analyze', allowVolatile: false })}
      >
        <Icon name="play" /> Analyze
      </button>
      <IconButton
        icon={pinned.value ? 'pinned' : 'pin'}
        label="Pin this result to compare"
        pressed={pinned.value !== undefined}
        disabled={!pinned.value && !view.inspection}
        onClick={() => (pinned.value = pinned.value ? undefined : view)}
      />
    </>
  );
}

function Consent({ functions }: { functions: readonly string[] }): VNode {
  return (
    <Callout tone="warning">
      <p>
        <strong>Not run.</strong> This calls <code>{functions.join(', ')}</code>, which may have
        effects that a rollback does not undo.
      </p>
      <p>
        <button class="button" onClick={() => host.send({ kind: 'analyze', allowVolatile: true })}>
          Run it anyway
        </button>
      </p>
    </Callout>
  );
}
