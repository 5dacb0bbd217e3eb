// Knex with only its Postgres dialect, used where the project's own copy is missing or untrusted.
import fs from 'node:fs';

const { version } = JSON.parse(fs.readFileSync('node_modules/knex/package.json'));

const DRIVERS = /^pg(?:-query-stream|-native)?$/;
/** These load the project's files, which is never wanted. */
const RUNNERS = /\/migrations\/(?:migrate\/Migrator|seed\/Seeder)$/;

const leaveOut = {
  name: 'leave-out',
  setup(build) {
    const leftOut = ({ path }) => ({ path, namespace: 'left-out' });
    for (const filter of [DRIVERS, RUNNERS]) build.onResolve({ filter }, leftOut);
    build.onResolve({ filter: /^\.\// }, (request) => {
      const isDialect = /knex[\\/]lib[\\/]dialects[\\/]index\.js$/.test(request.importer);
      return isDialect && request.path !== './postgres' ? leftOut(request) : undefined;
    });
    build.onLoad({ filter: /./, namespace: 'left-out' }, () => ({ contents: '' }));
  },
};

export const bundles = [
  {
    stdin: {
      contents: `module.exports = { version: '${version}', knex: require('knex') };`,
      resolveDir: process.cwd(),
    },
    outfile: 'dist/libraries/knex.js',
    plugins: [leaveOut],
  },
];
