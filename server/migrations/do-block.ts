import type { Node, SqlParser } from '../sql/parse';
import { quoteIdentifier, quoteLiteral } from '../sql/quote';
import { constantText, nodeAs, type NodeOf } from '../sql/tree';
import type { Catalog } from './catalog/catalog';
import { lastName } from './catalog/table-draft';
import { targetsOf } from './catalog/views';
import { CHANGES_SCHEMA } from './statement-text';
import { bareName, exists, findsInCatalogs } from './system-catalogs';

/** What running a block needs of the replay. */
export interface BlockHost {
  readonly catalog: Catalog;
  readonly parser: SqlParser;
  /** `isGuarded`: the block expects that it may fail, or checks something first that could not be decided. */
  run(sql: string, isGuarded: boolean): void;
  skip(reason: string, sql: string): void;
  assume(condition: string, outcome: boolean, sql: string): void;
}

/** `undefined` is not known. */
type Known = string | boolean | null | readonly Known[] | undefined;
type Wrapped<Body> = Readonly<Record<string, Body>>;
type Expression = Wrapped<{ readonly query: string }>;

/** The fields of PL/pgSQL's statements, as its parser names them. */
interface Step {
  readonly body?: readonly Wrapped<Step>[];
  readonly then_body?: readonly Wrapped<Step>[];
  readonly else_body?: readonly Wrapped<Step>[];
  readonly elsif_list?: readonly Wrapped<Step>[];
  readonly stmts?: readonly Wrapped<Step>[];
  readonly exceptions?: unknown;
  readonly cond?: Expression;
  readonly expr?: Expression;
  readonly query?: Expression;
  readonly sqlstmt?: Expression;
  readonly varno?: number;
  readonly var?: Wrapped<Variable>;
  readonly target?: Wrapped<Variable>;
}

interface Variable {
  readonly refname: string;
  readonly default_val?: Expression;
  readonly fields?: readonly { readonly name: string }[];
}

interface ParsedBlock {
  readonly plpgsql_funcs: readonly Wrapped<{
    datums: readonly Wrapped<Variable>[];
    action: Wrapped<Step>;
  }>[];
}

/** Follows a DO block as far as its constants and the catalog tell. */
export function runDoBlock(sql: string, host: BlockHost): void {
  const [parsed] = (host.parser.parseBlock(sql) as ParsedBlock).plpgsql_funcs;
  const block = bodyOf(parsed);
  if (block)
    new Block(
      host,
      block.datums.flatMap((datum) => bodyOf(datum) ?? []),
    ).run([block.action], false);
}

class Block {
  private readonly values = new Map<string | undefined, Known>();

  constructor(
    private readonly host: BlockHost,
    private readonly variables: readonly Variable[],
  ) {
    for (const { refname, default_val } of variables)
      this.values.set(refname, this.evaluate(queryOf(default_val)));
  }

  /** Gives whether it met a RETURN. */
  run(steps: readonly Wrapped<Step>[] = [], isGuarded: boolean): boolean {
    return steps.some((wrapped) => {
      const [kind = '', step = {}] = Object.entries(wrapped)[0] ?? [];
      return this.runStep(kind.replace('PLpgSQL_stmt_', ''), step, isGuarded);
    });
  }

  private runStep(kind: string, step: Step, isGuarded: boolean): boolean {
    const name = this.variables[step.varno ?? 0]?.refname;
    switch (kind) {
      case 'return':
        return true;
      case 'block':
        return this.run(step.body, isGuarded || step.exceptions !== undefined);
      case 'if':
        return this.choose(step, isGuarded);
      case 'foreach_a':
        return this.repeat(step, name, this.evaluate(queryOf(step.expr)), isGuarded);
      case 'fors': {
        const list = /^\s*select\s+(?:\*\s+from\s+)?unnest\s*(\([^]*\))\s*$/i.exec(
          queryOf(step.query),
        )?.[1];
        return this.repeat(
          step,
          bodyOf(step.var)?.fields?.[0]?.name,
          this.evaluate(list),
          isGuarded,
        );
      }
      case 'assign':
        this.values.set(name, this.evaluate(queryOf(step.expr).replace(/^[^=]*=/, '')));
        return false;
      case 'execsql':
      case 'perform':
      case 'call':
        for (const field of bodyOf(step.target)?.fields ?? []) this.values.delete(field.name);
        this.host.run(queryOf(step.sqlstmt ?? step.expr), isGuarded);
        return false;
      case 'dynexecute': {
        const sql = this.evaluate(queryOf(step.query));
        if (typeof sql === 'string') this.host.run(sql, isGuarded);
        else this.skip(step, 'the text of its EXECUTE is not known');
        return false;
      }
      default:
        this.skip(step, 'only Postgres can run its loop or CASE');
        return false;
    }
  }

  /** A condition that cannot be decided is taken to let the changes through. */
  private choose(step: Step, isGuarded: boolean): boolean {
    const branches = [step, ...(step.elsif_list ?? []).flatMap((branch) => bodyOf(branch) ?? [])];
    for (const { cond, then_body, stmts } of branches) {
      const body = then_body ?? stmts;
      const known = this.evaluate(queryOf(cond));
      const holds = known === undefined ? mayChangeSchema(body) : known === true;
      if (known === undefined && mayChangeSchema(step))
        this.host.assume(queryOf(cond), holds, sqlIn(step));
      isGuarded ||= known === undefined;
      if (holds) return this.run(body, isGuarded);
    }
    return this.run(step.else_body, isGuarded);
  }

  private repeat(step: Step, name: string | undefined, list: Known, isGuarded: boolean): boolean {
    if (!Array.isArray(list)) return (this.skip(step, 'the rows of its loop are not known'), false);
    return list.some(
      (item: Known) => (this.values.set(name, item), this.run(step.body, isGuarded)),
    );
  }

  private skip(step: Step, reason: string): void {
    if (mayChangeSchema(step)) this.host.skip(reason, sqlIn(step));
  }

  private evaluate(expression: string | undefined): Known {
    if (!expression) return undefined;
    const [select] = this.host.parser.parse(`SELECT ${expression}`);
    return nodeAs(select, 'SelectStmt')?.fromClause
      ? undefined
      : this.valueOf(targetsOf(select)[0]?.val);
  }

  private valueOf(node: Node | undefined): Known {
    if (!node) return undefined;
    if ('TypeCast' in node) return this.valueOf(node.TypeCast.arg);
    if ('A_Const' in node)
      return node.A_Const.boolval ? (node.A_Const.boolval.boolval ?? false) : constantText(node);
    if ('ColumnRef' in node)
      return node.ColumnRef.fields?.[1]
        ? undefined
        : this.values.get(lastName(node.ColumnRef.fields));
    if ('A_ArrayExpr' in node)
      return node.A_ArrayExpr.elements?.map((element) => this.valueOf(element));
    if ('FuncCall' in node) return this.call(node.FuncCall);
    if ('SubLink' in node && node.SubLink.subLinkType === 'EXISTS_SUBLINK') {
      const select = nodeAs(node.SubLink.subselect, 'SelectStmt');
      return findsInCatalogs(select, this.host.catalog, (value) => this.textOf(value));
    }
    if ('NullTest' in node) {
      const value = this.valueOf(node.NullTest.arg);
      return value === undefined
        ? undefined
        : (value === null) === (node.NullTest.nulltesttype === 'IS_NULL');
    }
    if ('BoolExpr' in node) {
      const values = (node.BoolExpr.args ?? []).map((operand) => this.valueOf(operand));
      const deciding = node.BoolExpr.boolop === 'OR_EXPR';
      const result = values.includes(deciding)
        ? deciding
        : values.includes(undefined)
          ? undefined
          : !deciding;
      return node.BoolExpr.boolop === 'NOT_EXPR' && result !== undefined ? !result : result;
    }
    const { name, lexpr, rexpr } = nodeAs(node, 'A_Expr') ?? {};
    const [left, right] = [this.textOf(lexpr), this.textOf(rexpr)];
    if (left === undefined || right === undefined) return undefined;
    return lastName(name) === '||'
      ? left + right
      : lastName(name) === '='
        ? left === right
        : undefined;
  }

  private textOf(node: Node | undefined): string | undefined {
    const value = this.valueOf(node);
    return typeof value === 'string' ? value : undefined;
  }

  private call({ funcname, args = [] }: NodeOf<'FuncCall'>): Known {
    const [first, ...rest] = args.map((argument) => this.textOf(argument));
    if (first === undefined || rest.includes(undefined)) return undefined;
    switch (lastName(funcname)) {
      case 'quote_ident':
        return quoteIdentifier(first);
      case 'quote_literal':
        return quoteLiteral(first);
      case 'format':
        return format(first, rest);
      case 'to_regclass':
      case 'to_regtype': {
        const subject = lastName(funcname) === 'to_regclass' ? 'relation' : 'type';
        const found = exists({ [subject]: bareName(first) }, this.host.catalog);
        return found === undefined ? undefined : found ? first : null;
      }
      default:
        return undefined;
    }
  }
}

function format(template: string, values: readonly (string | undefined)[]): string {
  let next = 0;
  return template.replace(
    /%(?:(\d+)\$)?([%sIL])/g,
    (_, position: string | undefined, kind: string) => {
      if (kind === '%') return kind;
      next = position ? Number(position) : next + 1;
      const value = values[next - 1] ?? '';
      return kind === 'I' ? quoteIdentifier(value) : kind === 'L' ? quoteLiteral(value) : value;
    },
  );
}

function bodyOf<Body>(wrapped: Wrapped<Body> | undefined): Body | undefined {
  return wrapped && Object.values(wrapped)[0];
}

function queryOf(expression: Expression | undefined): string {
  return bodyOf(expression)?.query ?? '';
}

/** All the SQL in a part of a block. An EXECUTE of a bare variable may be anything. */
function sqlIn(part: unknown): string {
  if (typeof part !== 'object' || part === null) return '';
  const { query } = part as { query?: string | Expression };
  if (typeof query === 'string') return `${query};`;
  if (query && !('var' in part) && !queryOf(query).includes("'")) return 'ALTER TABLE %s;';
  return Object.values(part).map(sqlIn).join('');
}

function mayChangeSchema(part: unknown): boolean {
  return CHANGES_SCHEMA.test(sqlIn(part));
}
