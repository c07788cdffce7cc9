import type { Weighted } from './dice.js';

export interface Spending {
  readonly category: string;
  readonly method: 'card' | 'direct_debit' | 'income' | 'fee';
  readonly typicalEuros: number;
  readonly taxed: boolean;
  /** Empty when the other party is a local business. */
  readonly merchants: readonly string[];
}

function kind(category: string, method: Spending['method'], typicalEuros: number, merchants: string[] = []): Spending {
  return { category, method, typicalEuros, merchants, taxed: category !== 'insurance' && category !== 'fees' };
}

export const SPENDING: Weighted<Spending> = [
  [20, kind('transport', 'card', 24, ['Uber', 'Uber', 'Taxi Étoile', 'Vélo Cité', 'Parkhaus Süd', 'Ferrovia Blu'])],
  [
    19,
    kind('restaurants', 'card', 30, [
      'Uber Eats',
      'Café des Arts',
      'Trattoria Nonna Pina',
      'Brauhaus Löwe',
      'Mesón del Puerto',
      'Crêperie Maëlle',
    ]),
  ],
  [7, kind('travel', 'card', 210, ['Hôtel Bellerive', 'Aerolínea Azul', 'Nordlys Air', 'Albergo Città Alta'])],
  [13, kind('software', 'card', 45, ['Nimbus Hosting', 'Ledgerleaf', 'Pixelforge', 'Mailwren', 'Taskharbor'])],
  [9, kind('office', 'card', 38, ['Papeterie Lumière', 'Bürowelt', 'Cartoleria Rossi', 'Kontor & Sånt'])],
  [3, kind('hardware', 'card', 320, ['Électro Dépannage', 'Technikhaus Grün', 'Informática Peña'])],
  [5, kind('marketing', 'card', 150, ['Brightreach Ads', 'Imprimerie du Marché', 'Clickmeadow'])],
  [6, kind('utilities', 'direct_debit', 90, ['Énergie Verte', 'Stadtwerke Mühltal', 'Fibra Ibérica'])],
  [3, kind('rent', 'direct_debit', 1100, ['Foncière des Quais', 'Cowork Brücke', 'Inmobiliaria Ávila'])],
  [2, kind('insurance', 'direct_debit', 120, ['Mutuelle Hélios', 'Assicura Più'])],
  [12, kind('sales', 'income', 1000)],
  [1, kind('fees', 'fee', 12, ['Account fee', 'Card fee', 'Exchange fee'])],
];
