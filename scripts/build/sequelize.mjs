// Sequelize with only its Postgres dialect, used where the project's own copy is missing or untrusted.
import fs from 'node:fs';

const { version } = JSON.parse(fs.readFileSync('node_modules/sequelize/package.json'));

/** Drivers, what loads the project's files, and validators, which are never run. */
const UNUSED = /^(?:pg|pg-native|pg-hstore|pg-connection-string|glob|validator|wkx)$/;
/** The data types of the other dialects are read when the package loads, and so stay. */
const OTHER_DIALECT = /^\.\/dialects\/(?:db2|mariadb|mssql|mysql|oracle|snowflake|sqlite)$/;
/** The data of named time zones is larger than all the rest. Dates are written in UTC instead. */
const WITHOUT_ZONES = `module.exports = require('moment'); module.exports.tz = { zone: () => null };`;

const leaveOut = {
  name: 'leave-out',
  setup(build) {
    const leftOut = ({ path }) => ({ path, namespace: 'left-out' });
    for (const filter of [UNUSED, OTHER_DIALECT, /^moment-timezone$/])
      build.onResolve({ filter }, leftOut);
    build.onLoad({ filter: /./, namespace: 'left-out' }, ({ path }) => ({
      contents: path === 'moment-timezone' ? WITHOUT_ZONES : '',
      resolveDir: process.cwd(),
    }));
  },
};

export const bundles = [
  {
    stdin: {
      contents: `module.exports = {
        version: '${version}',
        core: require('sequelize'),
        ...require('sequelize/lib/utils/logger'),
        decorators: () => ({
          ...require('sequelize-typescript'),
          ...require('sequelize-typescript/dist/associations/alias-inference/alias-inference-service'),
        }),
      };`,
      resolveDir: process.cwd(),
    },
    outfile: 'dist/libraries/sequelize.js',
    // It tells its data types and associations apart by class name.
    minify: false,
    minifyWhitespace: true,
    plugins: [leaveOut],
  },
];
