const host = { external: ['vscode'] };

export const bundles = [
  { ...host, entryPoints: { extension: 'extension/extension.ts' } },
  // A bundle of its own, so that activation does not pay for loading it.
  { ...host, entryPoints: { 'language-client': 'extension/client/language-client.ts' } },
  { entryPoints: { 'language-server': 'server/lsp/main.ts' } },
  { entryPoints: { 'analysis-worker': 'server/lsp/worker/main.ts' } },
].map((bundle) => ({ ...bundle, outdir: 'dist' }));
