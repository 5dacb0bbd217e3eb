import fs from 'node:fs';
import path from 'node:path';

/** Works that a package has compiled into itself, without their licence texts. */
const POSTGRESQL = { title: 'PostgreSQL', files: ['scripts/notices/postgresql.txt'] };
const EMBEDDED_WORKS = {
  '@electric-sql/pglite': [POSTGRESQL],
  'libpg-query': [{ title: 'libpg_query', files: ['scripts/notices/libpg_query.txt'] }, POSTGRESQL],
  '@ts-morph/common': [
    {
      title: 'TypeScript, Copyright (c) Microsoft Corporation',
      files: ['node_modules/typescript/LICENSE.txt'],
    },
  ],
};

/** The licence of each package that one of the shipped `files` comes from. */
export function noticesFor(files) {
  const folders = new Set(files.flatMap((file) => packageFolderOf(file) ?? []));
  const notices = [...new Set([...folders].map(noticeFor))].sort();
  const heading = 'ORM Lens includes the following packages, each under its own licence.';
  return `${[heading, ...notices].join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}

function packageFolderOf(file) {
  // esbuild writes `(disabled):PATH` for a module that it left out.
  if (file.startsWith('(disabled):')) return undefined;
  const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file.replaceAll('\\', '/'))?.[0];
  return folder && fs.existsSync(path.join(folder, 'package.json')) ? folder : undefined;
}

function noticeFor(folder) {
  const { name, version, license, author, repository } = JSON.parse(read(folder, 'package.json'));
  const texts = fs
    .readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => read(folder, file));
  const facts = Object.entries({
    Licence: license?.type ?? license,
    Author: author?.name ?? author,
    Source: repository?.url ?? repository,
  }).flatMap(([label, value]) => (typeof value === 'string' && value ? `${label}: ${value}` : []));
  const embedded = (EMBEDDED_WORKS[name] ?? []).flatMap(({ title, files }) => [
    `It contains ${title}:`,
    ...files.map((file) => read(file)),
  ]);
  const licences = texts.length ? texts : licenceInReadme(folder);
  return [[`${name} ${version}`, ...facts].join('\n'), ...licences, ...embedded].join('\n\n');
}

function licenceInReadme(folder) {
  const readme = fs.readdirSync(folder).find((file) => /^readme/i.test(file));
  const section = readme && /^#+ licen[cs]e\s([^]*)/im.exec(read(folder, readme))?.[1];
  return section ? [section.trim()] : [];
}

function read(...parts) {
  const text = fs.readFileSync(path.join(...parts), 'utf8');
  return text.replaceAll('\r\n', '\n').trimEnd();
}
