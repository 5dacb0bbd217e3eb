import './plan.css';
import { render, type VNode } from 'preact';
import type { ToPlan } from '../../server/model/webview-messages';
import { DriftPage } from './drift-page';
import { ExplainPage } from './explain-page';
import { host } from './host';
import { ReviewPage } from './review/review-page';

function pageOf(view: ToPlan): VNode {
  switch (view.kind) {
    case 'explain':
      return <ExplainPage view={view} />;
    case 'review':
      return <ReviewPage view={view} />;
    case 'drift':
      return <DriftPage view={view} />;
  }
}

host.listen((view) => render(pageOf(view), document.getElementById('root')!));
