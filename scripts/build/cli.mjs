// The command line. Each file of server/cli/lazy/ becomes a bundle of its own, so that a command
// does not even parse the libraries that it has no use for.
import fs from 'node:fs';
import path from 'node:path';

const LAZY_FOLDER = 'server/cli/lazy';

const lazyBundleOf = (file) => `cli-${path.basename(file, '.ts')}.js`;

const loadLazyBundles = {
  name: 'load-lazy-bundles',
  setup(build) {
    build.onResolve({ filter: /^\.\.?\/lazy\// }, ({ path: file }) => ({
      path: `./${lazyBundleOf(file)}`,
      external: true,
    }));
    build.onEnd(({ errors }) => {
      if (!errors.length) fs.chmodSync(build.initialOptions.outfile, 0o755);
    });
  },
};

export const bundles = [
  {
    entryPoints: ['server/cli/main.ts'],
    outfile: 'dist/cli.js',
    banner: { js: '#!/usr/bin/env node' },
    // Node's import() would scan a whole CommonJS bundle for its exports; require() does not.
    supported: { 'dynamic-import': false },
    plugins: [loadLazyBundles],
  },
  ...fs.readdirSync(LAZY_FOLDER).map((file) => ({
    entryPoints: [path.join(LAZY_FOLDER, file)],
    outfile: `dist/${lazyBundleOf(file)}`,
  })),
];
