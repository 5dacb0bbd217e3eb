import type { ts } from 'ts-morph';
import { Evaluator } from '../../evaluator/evaluator';
import { heritageOf } from '../../evaluator/syntax/classes';
import { applyDecorators } from '../../evaluator/syntax/decorators';
import { valueOfResolved } from '../../evaluator/syntax/modules';
import { Unknown } from '../../evaluator/values/unknown';
import { ClassValue, type Value } from '../../evaluator/values/values';
import type { Problem } from '../../model/source';
import type { Resolved } from '../../workspace/names';
import { excerpt } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { assumptionNotes, describeUnknown, problemAt } from '../source-places';
import { DecoratorHost } from './decorator-host';
import { EntitySchemaValue } from './entity-schema';
import {
  ENTITY_SCHEMA,
  isOptions,
  keyOf,
  Reference,
  type Decoration,
  type Mapping,
} from './mapping';
import type { DecoratorCall, Notation } from './notation';

/** Decorators of validation, documentation and serialization packages are none of our business. */
const OTHER_PACKAGE = /^it comes from the package '(?![^']*(?:database|entit|\bdb\b|model))/;

/** A metadata builder's work grows with the square of this, and Postgres allows no more than 1600 columns. */
const MAX_MEMBERS = 2000;

const NOT_UTF8 =
  'A name here has bytes that are not UTF-8, so it is garbled. Save the file as UTF-8.';

/** Reads what top-level declarations map. Each result is kept until a file that it read changes. */
export class MappingReader {
  constructor(
    private readonly workspace: Workspace,
    private readonly env: Readonly<Record<string, string>>,
    readonly notation: Notation,
  ) {}

  read(file: string, name: string): Mapping | undefined {
    return this.workspace.memos.get(`mapping ${this.notation.package} ${keyOf(file, name)}`, () => {
      const { names } = this.workspace;
      const source = this.workspace.syntax(file);
      const resolved =
        source &&
        (name === 'default'
          ? names.member({ kind: 'file', file }, name, 'value')
          : names.local(source, name, 'value'));
      return resolved?.kind === 'declaration'
        ? this.evaluate(resolved, keyOf(file, name))
        : undefined;
    });
  }

  /** An expression that no declaration holds goes by its place among its kind in the file. */
  readNameless(node: ts.Expression, index: number): Mapping | undefined {
    const name = `nameless ${index}`;
    return this.evaluate(
      { kind: 'declaration', node, name },
      keyOf(node.getSourceFile().fileName, name),
    );
  }

  private evaluate(declared: Resolved & { kind: 'declaration' }, key: string): Mapping | undefined {
    const host = new DecoratorHost(this.workspace, this.env, this.notation);
    const evaluator = new Evaluator({ names: this.workspace.names, host });
    const value = evaluator.attempt(declared.node, () =>
      valueOfResolved(evaluator, declared, declared.node),
    );
    return new Reading(this, this.workspace, evaluator, host).mappingOf(value, key);
  }
}

/** One evaluation: a declaration, and the nameless mixin classes that it extends. */
class Reading {
  private readonly mixins = new Map<ClassValue, Reference>();

  constructor(
    private readonly reader: MappingReader,
    private readonly workspace: Workspace,
    private readonly evaluator: Evaluator,
    private readonly host: DecoratorHost,
  ) {}

  mappingOf(value: Value, key: string): Mapping | undefined {
    if (value instanceof ClassValue) return this.readClass(value, key);
    if (!(value instanceof EntitySchemaValue)) return undefined;
    const problems: Problem[] = [];
    const decoration = this.decorationOf(
      { decorator: ENTITY_SCHEMA, args: [value.options], node: value.node },
      key,
      problems,
    );
    const [options] = decoration.args;
    const { name, target } = isOptions(options) ? options : {};
    const entityName = target instanceof Reference ? target.name : name;
    if (typeof entityName !== 'string') return undefined;
    return this.finish({
      key,
      name: entityName,
      node: value.node,

      decorations: [decoration],
      problems,
    });
  }

  private readClass(klass: ClassValue, key: string): Mapping {
    const { evaluator, host } = this;
    const problems: Problem[] = [];
    const { members } = klass.node;
    if (members.length > MAX_MEMBERS)
      problems.push(
        problemAt(
          members[MAX_MEMBERS],
          `Only the first ${MAX_MEMBERS} members of ${klass.name} are read.`,
        ),
      );
    for (const node of [...members.slice(0, MAX_MEMBERS), klass.node]) {
      applyDecorators(evaluator, klass, node, (decorator, apply) => {
        host.current = decorator;
        const unknown = apply();
        if (unknown && !OTHER_PACKAGE.test(unknown.reason ?? '')) {
          const reason = unknown.reason ?? 'its declaration was not found';
          problems.push(
            problemAt(
              decorator,
              `${excerpt(decorator).split('(')[0]} cannot be read because ${reason}. If it maps something, that is missing.`,
            ),
          );
        }
      });
    }
    const decorations = (host.calls.get(klass) ?? []).map((call) =>
      this.decorationOf(call, key, problems, klass),
    );

    const parent = evaluator.attempt(klass.node, () => heritageOf(evaluator, klass).parent);
    const isEntity = decorations.some(({ decorator }) =>
      this.reader.notation.tableDecorators.has(decorator),
    );
    if (parent instanceof Unknown && (isEntity || decorations.length)) {
      problems.push(
        problemAt(
          parent.node,
          `The base class of ${klass.name} is ${describeUnknown(parent)}. Its columns are missing.`,
        ),
      );
    }
    return this.finish({
      key,
      name: klass.name,
      node: klass.node,
      parent: parent instanceof ClassValue ? this.referenceTo(parent, key) : undefined,

      decorations,
      problems,
    });
  }

  private finish(mapping: Omit<Mapping, 'fingerprint'>): Mapping {
    const { name, parent, decorations } = mapping;
    const calls = decorations.map(({ decorator, property, designType, facts, args }) => [
      decorator,
      property,
      designType,
      facts,
      args,
    ]);
    const fingerprint = toJson([name, parent, calls]);
    const garbled = fingerprint.includes('\uFFFD')
      ? decorations.filter(({ args }) => toJson(args).includes('\uFFFD'))
      : [];
    return {
      ...mapping,
      fingerprint,
      problems: [
        ...mapping.problems,
        ...garbled.map(({ node }) => problemAt(node, NOT_UTF8)),
        ...assumptionNotes(this.evaluator),
      ],
    };
  }

  private decorationOf(
    call: DecoratorCall,
    key: string,
    problems: Problem[],
    klass?: ClassValue,
  ): Decoration {
    const { evaluator } = this;
    const { notation } = this.reader;
    const { decorator, property, node } = call;
    const report = (message: string): void => void problems.push(problemAt(node, message));
    const referenceTo = (target: ClassValue): Reference => this.referenceTo(target, key);
    const outcome = evaluator.attempt(node, () => {
      const args = notation.readArguments(call, { evaluator, node, referenceTo, report });
      if (!klass) return { args };
      const { compilerOptions } = this.workspace;
      const calls = this.host.calls.get(klass) ?? [];
      const context = { evaluator, compilerOptions, klass, calls, report, node, referenceTo };
      return {
        args,
        designType: notation.designTypeFor(call, args, context),
        facts: notation.factsFor?.(call, context),
      };
    });
    if (!(outcome instanceof Unknown)) return { decorator, property, node, ...outcome };
    report(`The arguments of @${decorator} cannot be read because ${outcome.reason}.`);
    return { decorator, property, node, args: [] };
  }

  private referenceTo(klass: ClassValue, ownerKey: string): Reference {
    if (klass.declaration) {
      const { node, name } = klass.declaration;
      const file = node.getSourceFile().fileName;
      return referenceToDeclaration(this.reader, file, name, klass.name);
    }
    let reference = this.mixins.get(klass);
    if (!reference) {
      let mapping: Mapping | undefined = undefined;
      reference = new Reference(`${ownerKey}^${this.mixins.size}`, klass.name, () => mapping);
      this.mixins.set(klass, reference);
      mapping = this.mixins.size < 30 ? this.readClass(klass, reference.key) : undefined;
    }
    return reference;
  }
}

function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // A bigint needs a replacer, which is too slow to use for all.
    return JSON.stringify(value, (_, item: unknown) =>
      typeof item === 'bigint' ? `${item}n` : item,
    );
  }
}

/** Apart from the reading, so that the reference does not keep its evaluator alive. */
function referenceToDeclaration(
  reader: MappingReader,
  file: string,
  declared: string,
  name: string,
): Reference {
  return new Reference(keyOf(file, declared), name, () => reader.read(file, declared));
}
