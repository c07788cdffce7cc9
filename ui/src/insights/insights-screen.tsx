import type { ReactNode } from 'react';
import { Page } from '../kit/page';
import { ErrorState } from '../kit/states';
import { DAMAGED } from '../list/broken-link';
import { useParameters } from '../routes/address';
import { ExplainPage } from './explain-page';
import { INSIGHTS, readExplainRequest } from './insight-path';
import './insights.css';
import { RankingPage } from './ranking-page';

export function InsightsScreen(): ReactNode {
  const asked = readExplainRequest(useParameters());
  if (asked !== null) return asked ? <ExplainPage asked={asked} /> : <RankingPage />;
  return (
    <Page title="Query" parent={{ label: 'Insights', href: INSIGHTS }}>
      <ErrorState error={DAMAGED} title="This link cannot be opened" />
    </Page>
  );
}
