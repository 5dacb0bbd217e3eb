import type { Choices } from '../../server/model/query';
import type { WorkspaceStorage } from './workspace-storage';

const KEY = 'choices';
const MOST_QUERIES = 500;

interface StoredChoices {
  readonly version: 1;
  /** By `choicesKey`, the most recently changed last. */
  readonly queries: Readonly<Record<string, Choices>>;
}

/** The switches and values that the user set, for each query. */
export class RememberedChoices {
  constructor(
    private readonly storage: WorkspaceStorage,
    private readonly onChange: () => void,
  ) {}

  all(): StoredChoices['queries'] {
    return this.storage.read<StoredChoices>(KEY, { version: 1, queries: {} }).queries;
  }

  async set(key: string, choices: Choices): Promise<void> {
    const others = Object.entries(this.all()).filter(([other]) => other !== key);
    const isEmpty = Object.keys({ ...choices.switches, ...choices.values }).length === 0;
    const entries = isEmpty ? others : [...others, [key, choices] as const];
    const queries = Object.fromEntries(entries.slice(-MOST_QUERIES));
    await this.storage.write<StoredChoices>(KEY, { version: 1, queries });
    this.onChange();
  }
}
