/**
 * esbuild copies the whole `vscode` API for each file that has `import * as vscode`, which would be
 * most of the time that the extension takes to load. Through this module, they share one copy.
 */
const sharedVscode = {
  name: 'shared-vscode',
  setup(build) {
    build.onResolve({ filter: /^vscode$/ }, ({ path, namespace, kind }) =>
      namespace === 'shared' || kind === 'require-call'
        ? { path, external: true }
        : { path, namespace: 'shared' },
    );
    build.onLoad({ filter: /^vscode$/, namespace: 'shared' }, () => ({
      contents: "export * from 'vscode';",
    }));
  },
};

const host = { plugins: [sharedVscode] };

export const bundles = [
  { ...host, entryPoints: { extension: 'extension/extension.ts' } },
  // A bundle of its own, so that a workspace without an ORM never loads it.
  { ...host, entryPoints: { 'language-client': 'extension/client/language-client.ts' } },
  { entryPoints: { 'language-server': 'server/lsp/main.ts' } },
  { entryPoints: { 'analysis-worker': 'server/lsp/worker/main.ts' } },
].map((bundle) => ({ ...bundle, outdir: 'dist' }));
