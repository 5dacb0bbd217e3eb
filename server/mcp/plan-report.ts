import { uniq } from 'es-toolkit';
import { truncate } from 'es-toolkit/compat';
import type { Inspection } from '../model/inspection';
import type { PlanNode } from '../model/plan';
import { choicesFor, type Query } from '../model/query';
import { rewriteTitle, type Rewrite, type Suggestion } from '../model/suggestion';
import { estimate } from '../model/wording';
import { withoutConstants, withoutForeignValues, withoutKeys } from './conceal';
import { FULL, shortened } from './query-text';
import { atMost, titled } from './tool';

const HEAVY_SHARE = 0.1;

/** It names each field that it shows, so one that is added to the model cannot leak a value. */
export class PlanReport {
  /** Whether the plans were made with values from real rows. */
  private readonly isPrivate: boolean;

  constructor(
    private readonly query: Query,
    private readonly inspection: Inspection,
    private readonly full: boolean | undefined,
  ) {
    this.isPrivate = inspection.source.kind !== 'sandbox';
  }

  verdict(): string[] {
    const { verdict, source, totals, statements, problems } = this.inspection;
    const message = statements.reduce(
      (text, { error }) => (error ? text.replaceAll(error, () => this.safe(error)) : text),
      verdict?.message ?? '',
    );
    const rows =
      totals.rowsRead === undefined ? '' : `, about ${estimate(totals.rowsRead)} rows read`;
    const worst = verdict?.worstBranch;
    return [
      `Verdict: ${verdict?.level ?? 'unknown'}. ${message}`,
      `Planned on: ${source.label}. Cost ${estimate(totals.cost)}${rows}.`,
      ...(worst ? [`To see the worst branch, pass ${JSON.stringify(choicesFor(worst))}.`] : []),
      ...problems.map((problem) => this.safe(problem.message)),
    ];
  }

  errors(): string[] {
    return uniq(this.inspection.statements.flatMap(({ error }) => (error ? this.safe(error) : [])));
  }

  steps(): string[] {
    const { statements, totals } = this.inspection;
    const steps = statements.flatMap(({ tree }, at) =>
      (tree ? flatten(tree, 0) : []).map((step) => ({ ...step, statement: at + 1 })),
    );
    if (this.full) {
      const indented = ({ node, depth, statement }: (typeof steps)[number]): string =>
        `${depth ? '  '.repeat(depth) : `${statement}. `}${this.stepText(node)}`;
      return titled('Plans', steps.map(indented));
    }
    const heavy = steps
      .filter(({ node }) => node.exclusiveCost >= HEAVY_SHARE * totals.cost)
      .sort((left, right) => right.node.exclusiveCost - left.node.exclusiveCost)
      .slice(0, 4);
    const lines = heavy.map(({ node, statement }) => `- In ${statement}: ${this.stepText(node)}`);
    return titled('Heaviest steps', lines);
  }

  advice(): string[] {
    const {
      suggestions = [],
      rewrites = [],
      alternatives = [],
      maintenance = [],
      notes = [],
    } = this.inspection.advice ?? {};
    const forms = (all: readonly Rewrite[]): string[] =>
      atMost(
        this.full ? Infinity : 1,
        all.map((each) => this.rewriteText(each)),
        FULL,
      );
    return [
      ...titled('Indexes to add', suggestions.map(suggestionText)),
      ...titled('Rewrites with the same rows', forms(rewrites)),
      ...titled('Faster, with a difference', forms(alternatives)),
      ...titled(
        'Maintenance',
        maintenance.map(({ sql }) => `${sql};`),
      ),
      ...titled('Notes', this.full && !this.isPrivate ? notes : []),
    ];
  }

  private stepText({
    title,
    table,
    index,
    details,
    exclusiveCost,
    estimatedRows,
  }: PlanNode): string {
    const conditions = details.map(
      ({ label, text }) =>
        `; ${label}: ${truncate(this.isPrivate ? withoutConstants(text) : text, { length: this.full ? Infinity : 200 })}`,
    );
    const what = [title, table && `on ${table}`, index && `using ${index}`]
      .filter(Boolean)
      .join(' ');
    return `${what} (cost ${estimate(exclusiveCost)}, gives ${estimate(estimatedRows)} rows)${conditions.join('')}`;
  }

  private rewriteText(rewrite: Rewrite): string {
    const { statement, costBefore, costAfter, differs, indexes, edit } = rewrite;
    const sql = withoutKeys(rewrite.sql, this.query).replace(/\s+/g, ' ');
    const gain = `cost ${estimate(costBefore)} to ${estimate(costAfter)}`;
    return [
      `- ${rewriteTitle(rewrite)}, for statement ${statement + 1}: ${gain}. ${differs ?? ''}`.trim(),
      ...indexes.map((index) => `  It needs: ${index.sql};`),
      edit
        ? `  On line ${edit.span.start.line}, replace ${JSON.stringify(edit.oldText)} with ${JSON.stringify(edit.newText)}.`
        : `  ${this.full ? sql : shortened(sql)};`,
    ].join('\n');
  }

  private safe(error: string): string {
    return this.isPrivate ? withoutForeignValues(error, this.query) : error;
  }
}

function suggestionText({ sql, costBefore, costAfter, branch }: Suggestion): string {
  const gain = `cost ${estimate(costBefore)} to ${estimate(costAfter)}`;
  return `${sql}; -- ${gain}${branch ? `, ${branch.title}` : ''}`;
}

function flatten(node: PlanNode, depth: number): { node: PlanNode; depth: number }[] {
  return [{ node, depth }, ...node.children.flatMap((child) => flatten(child, depth + 1))];
}
