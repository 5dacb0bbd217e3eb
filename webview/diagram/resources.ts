import type { Mermaid } from 'mermaid';

// Only set while the page's script first runs.
const { src: scriptUrl, nonce } = document.currentScript as HTMLScriptElement;

/** A webview's files are of another origin, so a worker has to start from a blob. */
export const layoutWorkerUrl = onceItWorks(async (): Promise<string> => {
  const response = await fetch(new URL('layout-worker.js', scriptUrl));
  if (!response.ok) throw new Error(`The layout engine did not load (${response.status}).`);
  return URL.createObjectURL(await response.blob());
});

export const loadMermaid = onceItWorks(
  () =>
    new Promise<Mermaid>((resolve, reject) => {
      const script = document.createElement('script');
      script.src = new URL('mermaid.js', scriptUrl).href;
      script.nonce = nonce;
      script.onload = () => resolve(window.mermaid);
      script.onerror = () => reject(new Error('Mermaid did not load.'));
      document.head.append(script);
    }),
);

function onceItWorks<Value>(load: () => Promise<Value>): () => Promise<Value> {
  let loading: Promise<Value> | undefined;
  return () =>
    (loading ??= load().catch((error: unknown) => {
      loading = undefined;
      throw error;
    }));
}
