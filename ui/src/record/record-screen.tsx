import type { ReactNode } from 'react';
import { useParams } from 'wouter';
import { NotFound } from '../kit/states';
import { NEW_KEY } from '../list/new-button';
import { useRouteResource } from '../routes/address';
import { NewRecordPage } from './edit/new-record';
import { RecordPage } from './record-page';
import './record.css';

export function RecordScreen(): ReactNode {
  const resource = useRouteResource();
  const { key = '' } = useParams();
  if (!resource || (key === NEW_KEY && !resource.can.includes('create'))) return <NotFound />;
  return key === NEW_KEY ? <NewRecordPage resource={resource} /> : <RecordPage record={{ resource, key }} />;
}
