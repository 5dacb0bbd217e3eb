import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { UsedValue } from '../../server/model/plan';
import type { Choices, Input, Json, Query } from '../../server/model/query';
import { inputsInUse, withSwitch } from '../../server/model/switches';
import type { ExplainView } from '../../server/model/webview-messages';
import { count } from '../../server/model/wording';
import { IconButton, LinkButton } from '../shared/controls';
import { host } from './host';
import { Callout, Fold, ProblemText, SourceLink } from './parts';
import { parseValue, valueText } from './typed-value';

/** All that is not known until run time, and what was assumed in its place. */
export function RunTimeChoices({ view, query }: { view: ExplainView; query: Query }): VNode | null {
  const { choices, inspection } = view;
  const { switches, notes, settings } = query;
  const fields = fieldsOf(query, inspection?.values ?? []);
  const gist = [
    switches.length > 0 && count(switches.length, 'condition'),
    fields.length > 0 && count(fields.length, 'value'),
    notes.length + settings.length > 0 && count(notes.length + settings.length, 'note'),
  ].filter(Boolean);
  const hasChosen = Object.keys({ ...choices.switches, ...choices.values }).length > 0;
  if (gist.length === 0 && !hasChosen) return null;

  return (
    <Fold title="Assumed for this run" gist={gist.join(', ')} open={switches.length > 0}>
      <div class="choices">
        {switches.length > 0 && <Switches switches={switches} choices={choices} />}
        {fields.length > 0 && (
          <div>
            <h3>Values in use</h3>
            {fields.map((field) => (
              <Field key={field.name} field={field} choices={choices} />
            ))}
          </div>
        )}
      </div>
      {settings.map(({ name, value }) => (
        <p key={name}>
          <code>{`SET ${name} = ${value}`}</code> applies to this inspection only.
        </p>
      ))}
      {notes.map((note, index) => (
        <ProblemText key={index} problem={note} />
      ))}
      {hasChosen && (
        <p>
          <LinkButton onClick={() => choose({})}>Forget my choices</LinkButton>
        </p>
      )}
    </Fold>
  );
}

function Switches({ switches, choices }: Pick<Query, 'switches'> & { choices: Choices }): VNode {
  const switchAll = (on: boolean) => () => host.send({ kind: 'switch-all', on });
  return (
    <div>
      <div class="buttons">
        <h3>Conditions</h3>
        {switches.length > 1 && (
          <>
            <LinkButton onClick={switchAll(true)}>All on</LinkButton>
            <LinkButton onClick={switchAll(false)}>All off</LinkButton>
          </>
        )}
      </div>
      {switches.map(({ name, on, span }) => (
        <div key={name} class="switch">
          <label>
            <input
              type="checkbox"
              checked={on}
              onChange={() => choose(withSwitch(choices, name, !on))}
            />
            <code>{name}</code>
          </label>
          <SourceLink span={span} />
        </div>
      ))}
    </div>
  );
}

export function Incomplete({ query, choices }: { query: Query; choices: Choices }): VNode {
  const missing = query.inputs.filter(isMissingSql);
  return (
    <Callout tone="warning">
      <p>
        <strong>Incomplete.</strong> Part of this SQL is not known until run time, so the
        application may send something else.
        {missing.length > 0 && ' Supply the text to see the rest.'}
      </p>
      {missing.map((input) => (
        <Field key={input.name} field={input} choices={choices} />
      ))}
    </Callout>
  );
}

function isMissingSql({ role, supplied }: Input): boolean {
  return role === 'sql' && !supplied;
}

interface FieldModel extends Input {
  readonly origin?: UsedValue['origin'];
}

/** The query's inputs with the values that they were planned with, then any other such values. */
function fieldsOf(query: Query, values: readonly UsedValue[]): FieldModel[] {
  const inputs = inputsInUse(query).filter((input) => query.complete || !isMissingSql(input));
  const named = inputs.map((input): FieldModel => {
    const used = values.find(({ name }) => name === input.name);
    if (used) return { ...input, value: used.value, origin: used.origin };
    const elements = values.filter(({ name }) => name.startsWith(`${input.name}[`));
    if (input.supplied || elements.length === 0) return input;
    return { ...input, value: elements.map(({ value }) => value), origin: elements[0]!.origin };
  });
  const others = values
    .filter(({ name }) => !inputs.some((input) => `${name}[`.startsWith(`${input.name}[`)))
    .map((used): FieldModel => ({ ...used, role: 'parameter', supplied: false }));
  return [...named, ...others];
}

const ORIGINS = {
  statistics: 'typical value',
  'table rows': 'from the table',
  'made up': 'made up',
  supplied: 'yours',
};

function Field({ field, choices }: { field: FieldModel; choices: Choices }): VNode {
  const { name, type, value, options, origin, span } = field;
  // Plans arrive while the user types, and must not wipe the text.
  const [draft, setDraft] = useState<string>();
  const isSupplied = Object.hasOwn(choices.values ?? {}, name);
  const set = (next: Json | undefined): void => {
    const { [name]: _, ...others } = choices.values ?? {};
    choose({ ...choices, values: next === undefined ? others : { ...others, [name]: next } });
  };
  const chosen = options?.findIndex((option) => valueText(option) === valueText(value));
  return (
    <div class="field">
      <button
        class="field-name ellipsis"
        title={`${name}: ${type}`}
        disabled={!span}
        onClick={() => span && host.send({ kind: 'open-source', span })}
      >
        <code>{name}</code>
      </button>
      {options ? (
        <select
          aria-label={name}
          value={chosen}
          onChange={({ currentTarget }) => set(options[Number(currentTarget.value)])}
        >
          {options.map((option, index) => (
            <option key={index} value={index}>
              {valueText(option)}
            </option>
          ))}
        </select>
      ) : (
        <input
          type="text"
          aria-label={name}
          placeholder={field.role === 'sql' ? 'SQL text' : type}
          spellcheck={false}
          value={draft ?? (isMissingSql(field) ? '' : valueText(value))}
          onInput={({ currentTarget }) => setDraft(currentTarget.value)}
          onBlur={() => setDraft(undefined)}
          onChange={({ currentTarget: { value: text } }) =>
            set(text === '' ? undefined : parseValue(text, field))
          }
        />
      )}
      <span class="field-origin">
        {isSupplied ? 'yours' : origin ? ORIGINS[origin] : value !== undefined && 'default'}
        {isSupplied && (
          <IconButton icon="discard" label={`Reset ${name}`} onClick={() => set(undefined)} />
        )}
      </span>
    </div>
  );
}

function choose(choices: Choices): void {
  host.send({ kind: 'choose', choices });
}
