// One bundle for each line of MikroORM, used where the project's own copy is missing or untrusted.
import fs from 'node:fs';

/** 6 is installed under other names, and its own packages ask for each other by the real ones. */
const LINE_6 = {
  '@mikro-orm/core': 'mikro-orm-core-6',
  '@mikro-orm/postgresql': 'mikro-orm-postgresql-6',
};

/** These find files, load settings or reach a server, and none of that is ever wanted. */
const UNUSED =
  /^(?:better-sqlite3|libsql|mariadb\/callback|dotenv|globby|tinyglobby|@mikro-orm\/core\/(?:fs-utils|file-discovery)|pg-(?:cursor|native|query-stream))$|\/migrations\/(?:migrate\/Migrator|seed\/Seeder)$/;
const OTHER_DIALECT = /^knex\/lib\/dialects\/(?:m[sy]sql|(?:better-)?sqlite)/;

const REPLACEMENTS = {
  'left-out': '',
  // 6 extends each dialect of Knex as it loads.
  dialect: 'module.exports = class {};',
  // 6 looks for a source folder as it is configured.
  'fs-extra': 'exports.pathExistsSync = () => false;',
  // Of the driver, only its way of quoting a text is needed.
  pg: `const { escapeLiteral } = require('./node_modules/pg/lib/utils');
    exports.Client = class { escapeLiteral(text) { return escapeLiteral(text); } };`,
};

const leaveOut = {
  name: 'leave-out',
  setup(build) {
    const replaced = (path) => ({ path, namespace: 'replaced' });
    build.onResolve({ filter: UNUSED }, () => replaced('left-out'));
    build.onResolve({ filter: OTHER_DIALECT }, () => replaced('dialect'));
    build.onResolve({ filter: /^(?:pg|fs-extra)$/ }, ({ path }) => replaced(path));
    build.onResolve({ filter: /^\.\// }, ({ importer, path }) => {
      const isDialect = /knex[\\/]lib[\\/]dialects[\\/]index\.js$/.test(importer);
      return isDialect && path !== './postgres' ? replaced('left-out') : undefined;
    });
    build.onLoad({ filter: /./, namespace: 'replaced' }, ({ path }) => ({
      contents: REPLACEMENTS[path],
      resolveDir: process.cwd(),
    }));
  },
};

function bundle(line, packages, alias = {}) {
  const core = alias['@mikro-orm/core'] ?? '@mikro-orm/core';
  const { version } = JSON.parse(fs.readFileSync(`node_modules/${core}/package.json`));
  const parts = packages.map((name) => `...require('${name}')`);
  return {
    stdin: {
      contents: `module.exports = { version: '${version}', api: { ${parts} } };`,
      resolveDir: process.cwd(),
    },
    outfile: `dist/libraries/mikro-orm-${line}.js`,
    alias,
    // It tells its types apart by class name.
    minify: false,
    minifyWhitespace: true,
    logOverride: { 'empty-import-meta': 'silent', 'import-is-undefined': 'silent' },
    plugins: [leaveOut],
  };
}

export const bundles = [
  bundle(6, ['@mikro-orm/postgresql'], LINE_6),
  bundle(7, ['@mikro-orm/postgresql', '@mikro-orm/decorators/legacy']),
];
