import { fromPlain } from '../../evaluator/builtins/objects';
import { Foreign, type Found, type Value } from '../../evaluator/values/values';
import type { Internal } from './library';

/** A member that is read, or a call. */
export type Link<Given> = string | { readonly args: readonly Given[]; readonly isNew: boolean };

export const KEY_TOKEN = '\uE014';

const TYPE = /^(?!Event|Dataloader|ChangeSet|Query|Join)\w*Type$/;
const FRAGMENT = /^(?:raw|sql|quote)$/;
const FRAGMENT_MEMBER = /^(?:as|ref|now|lower|upper)$/;
const NO_BUILDER_METHOD = /^(?:prototype|call|apply|bind|caller|arguments|then|assignOptions)$|\W/;

const CONSTANTS =
  /^(?:Cascade|DeferMode|EventType|FlushMode|IsolationLevel|JoinType|LoadStrategy|LockMode|Populate(?:Hint|Path)|Query(?:Flag|Order|OrderNumeric)|ReferenceKind|TransactionPropagation)$/;

/**
 * An expression on MikroORM's exports: a column type, a raw fragment, or a property of `defineEntity`.
 * It is only noted, since the library changes and uses up what it is given.
 */
export class LibraryValue extends Foreign {
  /** `keys` keeps those that are used as the key of an object, which then has a token in their place. */
  constructor(
    readonly links: readonly [string, ...Link<Value>[]],
    private readonly keys: Map<string, LibraryValue> = new Map(),
  ) {
    super();
  }

  /** The export of that name, if it is one of these. */
  static named(name: string): LibraryValue | undefined {
    const isOne = TYPE.test(name) || FRAGMENT.test(name) || /^(?:t|types|p)$/.test(name);
    return isOne ? new LibraryValue([name]) : undefined;
  }

  static isFragment(name: string): boolean {
    return FRAGMENT.test(name);
  }

  /** This is the allow-list: no other member of a real object is ever read. */
  override member(name: string): Found {
    const [root, ...rest] = this.links;
    const isAllowed = FRAGMENT.test(root)
      ? FRAGMENT_MEMBER.test(name)
      : !(name in Object.prototype) &&
        !NO_BUILDER_METHOD.test(name) &&
        (root === 'p' ? typeof rest.at(-1) !== 'string' : !TYPE.test(root) && !rest.length);
    return isAllowed ? { value: this.with(name) } : undefined;
  }

  override call(args: Value[]): Value {
    return this.with({ args, isNew: false });
  }

  override construct(args: Value[]): Value {
    return this.with({ args, isNew: true });
  }

  override inherit(_child: unknown, _types: unknown, args: Value[]): Foreign {
    return this.with({ args, isNew: true });
  }

  override asText(): string {
    const token = `${KEY_TOKEN}${this.keys.size}`;
    this.keys.set(token, this);
    return token;
  }

  private with(link: Link<Value>): LibraryValue {
    return new LibraryValue([...this.links, link], this.keys);
  }
}

/** Evaluates the expression on a real copy. */
export function replayLinks(api: Internal, links: readonly Link<unknown>[]): Internal {
  let holder: Internal;
  let value = api;
  for (const link of links) {
    if (typeof link !== 'string') {
      value = link.isNew ? new value(...link.args) : value.apply(holder, link.args);
      continue;
    }
    [holder, value] = [
      value,
      value === api && link === 'p' ? api.defineEntity?.properties : value[link],
    ];
    if (value === undefined) throw new Error(`This version of MikroORM has no \`${link}\` there.`);
  }
  return value;
}

/** One of its enums. */
export function constantExport(api: () => Internal, name: string): Found {
  return CONSTANTS.test(name) && api()[name] ? { value: fromPlain({ ...api()[name] }) } : undefined;
}
