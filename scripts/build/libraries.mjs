// One bundle for each line of TypeORM, used where the project's own copy is missing or untrusted.
import fs from 'node:fs';

const LINES = { 0.2: 'typeorm-0.2', 0.3: 'typeorm-0.3', 1: 'typeorm' };

// Drivers and other optional packages. A query is only recorded, so none of them is ever needed.
const OPTIONAL =
  /^(?:pg|pg-.*|mysql2?|(?:better-|expo-|nativescript-|react-native-)?sqlite[\w-]*|sql\.js|mssql|mongodb|oracledb|(?:io)?redis|@sap\/.*|hdb-pool|@google-cloud\/.*|typeorm-aurora-.*|ts-node|tedious|mariadb.*)(?:\/.*)?$/;

/** These only serve logging to a terminal or loading files, and make up half of a bundle. */
const UNUSED = /^(?:cli-highlight|yargs|xml2js|js-yaml|glob|tinyglobby|app-root-path|dotenv)$/;

const leaveOut = {
  name: 'leave-out',
  setup(build) {
    for (const filter of [OPTIONAL, UNUSED]) {
      build.onResolve({ filter }, ({ path }) => ({ path, namespace: 'left-out' }));
    }
    build.onLoad({ filter: /./, namespace: 'left-out' }, () => ({ contents: '' }));
  },
};

function bundle(name, contents, alias = {}) {
  return {
    stdin: { contents, resolveDir: process.cwd() },
    outfile: `dist/libraries/${name}.js`,
    alias,
    // TypeORM 0.2 tells its errors and builders apart by class name. `keepNames` would also keep
    // those, but it names each closure as it is made, which slows the metadata builder.
    minify: false,
    minifyWhitespace: true,
    plugins: [leaveOut],
  };
}

export const bundles = Object.entries(LINES).map(([line, name]) =>
  bundle(
    `typeorm-${line}`,
    `module.exports = {
      version: '${JSON.parse(fs.readFileSync(`node_modules/${name}/package.json`)).version}',
      index: require('typeorm'),
      ...require('typeorm/metadata-args/MetadataArgsStorage'),
      ...require('typeorm/metadata-builder/EntityMetadataBuilder'),
      ...require('typeorm/entity-schema/EntitySchemaTransformer'),
      ...require('typeorm/driver/postgres/PostgresDriver'),
      ...require('typeorm/schema-builder/view/View'),
      ...require('typeorm/util/StringUtils'),
      ...require('typeorm/util/RandomGenerator'),
      ...require('typeorm-naming-strategies'),
    };`,
    name === 'typeorm' ? {} : { typeorm: name },
  ),
);
