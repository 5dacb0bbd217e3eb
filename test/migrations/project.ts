import { fixture } from '../support/fixture';

/** A migration whose `up` has that body, with the query runner as `q`. */
export function migration(number: number, body: string, members = '') {
  return `//- migrations/${number}.ts
import { Table, TableCheck, TableColumn, TableExclusion, TableForeignKey, TableIndex, TableUnique } from 'typeorm';
export class M${1700000000000 + number} { ${members} async up(q) {
${body}
} }
`;
}

/** One call for each statement. */
export function sending(...statements: string[]) {
  return statements.map((sql) => `await q.query(${JSON.stringify(sql)});`).join('\n');
}

export function project(files: string, version = '0.3.31') {
  return fixture(`//- package.json\n{ "dependencies": { "typeorm": "${version}" } }\n${files}`);
}

export function entities(classes: string, options = '') {
  return `//- db.ts
import { Column, DataSource, Entity, Index, ManyToOne, PrimaryColumn, Unique } from 'typeorm';
${classes}
export const db = new DataSource({ type: 'postgres', ${options} });
`;
}
