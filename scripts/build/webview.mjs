export const bundles = [
  {
    entryPoints: {
      diagram: 'webview/diagram/main.tsx',
      plan: 'webview/plan/main.tsx',
      // The diagram loads these two when it first needs them.
      'layout-worker': 'elkjs/lib/elk-worker.min.js',
      mermaid: 'webview/diagram/mermaid-bundle.ts',
    },
    outdir: 'dist/webview',
    platform: 'browser',
    format: 'iife',
    target: 'chrome128',
    loader: { '.ttf': 'file' },
    assetNames: '[name]',
  },
];
