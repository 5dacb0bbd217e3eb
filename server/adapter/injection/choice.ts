import { uniqBy } from 'es-toolkit/compat';
import { ts } from 'ts-morph';
import { LIMITS } from '../../evaluator/budget';
import type { Decision } from '../../evaluator/routing/assumptions';
import { BOOLEAN, given } from '../../evaluator/types/type';
import { Unknown } from '../../evaluator/values/unknown';
import type { CallSite, Value } from '../../evaluator/values/values';
import type { Problem } from '../../model/source';
import type { Names } from '../../workspace/names';
import { sharedDepth } from '../../workspace/paths';
import { excerpt, nameOf, spanOf } from '../../workspace/syntax';
import { problemAt } from '../source-places';

/** One thing that a dependency may be at run time. */
export interface Candidate {
  /** The class, or the expression that gives it. */
  readonly node: ts.Node;
  make(site: CallSite): Value;
}

/** What a dependency is taken to be. Of several candidates, each but the last is a switch. */
export class Choice {
  private readonly candidates: readonly Candidate[];
  private note: Problem | undefined;
  private made: { value: Value; decisions: readonly Decision[] } | undefined;

  /** `basis` ends the sentence "… is taken to be X, ". */
  constructor(
    private readonly subject: string,
    candidates: readonly Candidate[],
    private readonly basis: string,
    { evaluator, node: consumer }: CallSite,
  ) {
    const closeness = ({ node }: Candidate): number =>
      sharedDepth(node.getSourceFile().fileName, consumer.getSourceFile().fileName);
    this.candidates = uniqBy(candidates, ({ node }) => identityOf(node, evaluator.names)).sort(
      (left, right) => closeness(right) - closeness(left),
    );
  }

  /** Its switches are decided again at each use, since each use may shape another query. */
  use(site: CallSite): { value: Value; note: Problem } {
    const { evaluator } = site;
    const { decisions } = evaluator.assumptions;
    const chosen = this.choose(site);
    if (this.made) decisions.push(...this.made.decisions);
    else {
      // Stands while it is made, in case it depends on itself.
      this.made = { value: undefined, decisions: [] };
      const [decided, effects] = [decisions.length, evaluator.effects];
      const value = evaluator.budget.share(
        LIMITS.sideCallSteps,
        () => chosen.make(site),
        (reason) => evaluator.unknown(chosen.node, undefined, reason),
      );
      evaluator.effects = effects;
      this.made = { value, decisions: decisions.slice(decided) };
    }
    return { value: this.made.value, note: (this.note ??= this.noteOn(chosen)) };
  }

  private choose({ evaluator, node }: CallSite): Candidate {
    const { candidates, subject } = this;
    const isSwitchedOn = (candidate: Candidate, index: number): boolean =>
      index === candidates.length - 1 ||
      evaluator.assumptions.isTruthy(
        new Unknown(`${subject} is ${this.labelOf(candidate)}`, node, given(BOOLEAN)),
        node,
      );
    const [onRoute, ...alsoOnRoute] = candidates.filter((candidate) =>
      evaluator.route.touches(declarationOf(candidate.node, evaluator.names)),
    );
    return (onRoute && !alsoOnRoute.length ? onRoute : candidates.find(isSwitchedOn)) as Candidate;
  }

  private noteOn(chosen: Candidate): Problem {
    const others = this.candidates.flatMap((other) =>
      other === chosen ? [] : this.labelOf(other),
    );
    const message = others.length
      ? `\`${this.subject}\` is shown as ${this.labelOf(chosen)}. It may also be ${others.join(' or ')}.`
      : `\`${this.subject}\` is taken to be ${this.labelOf(chosen)}, ${this.basis}.`;
    const { name = chosen.node } = chosen.node as ts.ClassDeclaration;
    return problemAt(name, message, 'assumption');
  }

  private labelOf({ node }: Candidate): string {
    const name = shortNameOf(node);
    const { file, start } = spanOf(node);
    const namesakes = this.candidates.filter((other) => shortNameOf(other.node) === name);
    if (name && namesakes.length === 1) return name;
    const place = file.split('/').slice(name ? -2 : -1);
    return `${name ?? 'the one'} at ${place.join('/')}:${start.line}`;
  }
}

function shortNameOf(node: ts.Node): string | undefined {
  if (ts.isClassDeclaration(node)) return nameOf(node);
  if (ts.isObjectLiteralExpression(node))
    return nameOf(node.parent)?.replace(/^use[A-Z].*/, '') || undefined;
  return /^[\w$.(), ]{1,40}$/.exec(excerpt(node))?.[0];
}

export function declarationOf(node: ts.Node, names: Names): ts.Node {
  const resolved = ts.isIdentifier(node) ? names.lexical(node, node.text, 'value') : undefined;
  return resolved?.kind === 'declaration' ? resolved.node : node;
}

/** Equal for one class that is named in several places, and for `new Store()` written twice. */
function identityOf(node: ts.Node, names: Names): ts.Node {
  const isBare = ts.isNewExpression(node) && !node.arguments?.length;
  return declarationOf(isBare ? node.expression : node, names);
}
