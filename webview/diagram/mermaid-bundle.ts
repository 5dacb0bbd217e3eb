import mermaid, { type Mermaid } from 'mermaid';

declare global {
  interface Window {
    /** Set once `loadMermaid` has run this bundle. */
    mermaid: Mermaid;
  }
}

window.mermaid = mermaid;
