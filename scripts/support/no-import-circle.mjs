import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

/** An ESLint rule. The published ones pass over type imports, which tie files together just as much. */
export const noImportCircle = {
  meta: { type: 'problem', schema: [] },
  create({ filename, cwd, report }) {
    const check = ({ source }) => {
      const imported = source && resolve(source.value, filename);
      const way = imported && wayBetween(imported, filename);
      const names = way?.map((file) => path.relative(cwd, file)).join(' → ');
      if (names) report({ node: source, message: `This import leads in a circle: ${names}.` });
    };
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ImportExpression: check };
  },
};

function wayBetween(start, goal) {
  const ways = new Map([[start, [start]]]);
  for (const [file, way] of ways) {
    if (file === goal) return way;
    for (const next of importsOf(file)) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
  return undefined;
}

const KEPT_FOR_MS = 30_000;
const known = new Map();

/** Kept only for a while, since an editor's ESLint outlives many edits. */
function importsOf(file) {
  if (!(known.get(file)?.until > Date.now())) {
    const { importedFiles } = ts.preProcessFile(fs.readFileSync(file, 'utf8'));
    const files = importedFiles.flatMap(({ fileName }) => resolve(fileName, file) ?? []);
    known.set(file, { files, until: Date.now() + KEPT_FOR_MS });
  }
  return known.get(file).files;
}

function resolve(specifier, importer) {
  if (!String(specifier).startsWith('.')) return undefined;
  const stem = path.resolve(path.dirname(importer), specifier);
  return ['.ts', '.tsx', '/index.ts'].map((end) => path.normalize(stem + end)).find(fs.existsSync);
}
