import type { Faker } from '@faker-js/faker';
import { faker as de } from '@faker-js/faker/locale/de';
import { faker as ch } from '@faker-js/faker/locale/de_CH';
import { faker as es } from '@faker-js/faker/locale/es';
import { faker as fr } from '@faker-js/faker/locale/fr';
import { faker as it } from '@faker-js/faker/locale/it';
import { faker as pl } from '@faker-js/faker/locale/pl';
import { faker as sv } from '@faker-js/faker/locale/sv';
import type { Weighted } from './dice.js';

const POOL_SIZE = 600;

interface Market {
  readonly code: string;
  readonly currency: string;
  /** Units of the currency to a euro. */
  readonly rate: number;
  readonly vatPercent: number;
  /** The part of an IBAN between its check digits and a ten-digit account number. */
  readonly bankCode: string;
  readonly legalForms: readonly string[];
  readonly trades: readonly string[];
}

export interface Country extends Market {
  readonly firstNames: readonly string[];
  readonly lastNames: readonly string[];
  readonly streets: readonly string[];
  readonly towns: readonly { readonly city: string; readonly postalCode: string }[];
}

export function createCountries(): Weighted<Country> {
  const euro = { currency: 'EUR', rate: 1 };
  const german = ['Bäckerei', 'Planungsbüro', 'Logistik', 'Werkstatt', 'Beratung', 'Gärtnerei'];
  return [
    [
      38,
      populate(fr, {
        code: 'FR',
        ...euro,
        vatPercent: 20,
        bankCode: '9999900001000',
        legalForms: ['SAS', 'SARL', 'EURL'],
        trades: ['Atelier', 'Boulangerie', 'Café', 'Cabinet', 'Éditions', 'Transports'],
      }),
    ],
    [
      22,
      populate(de, {
        code: 'DE',
        ...euro,
        vatPercent: 19,
        bankCode: '99999999',
        legalForms: ['GmbH', 'UG', 'KG'],
        trades: german,
      }),
    ],
    [
      14,
      populate(es, {
        code: 'ES',
        ...euro,
        vatPercent: 21,
        bankCode: '9999000100',
        legalForms: ['SL', 'SA'],
        trades: ['Asesoría', 'Diseño', 'Panadería', 'Talleres', 'Bodegas', 'Clínica'],
      }),
    ],
    [
      14,
      populate(it, {
        code: 'IT',
        ...euro,
        vatPercent: 22,
        bankCode: 'X999990000100',
        legalForms: ['SRL', 'SNC'],
        trades: ['Caffè', 'Studio', 'Officina', 'Sartoria', 'Trasporti', 'Edizioni'],
      }),
    ],
    [
      5,
      populate(pl, {
        code: 'PL',
        currency: 'PLN',
        rate: 4.3,
        vatPercent: 23,
        bankCode: '99999999000000',
        legalForms: ['sp. z o.o.', 'sp.j.'],
        trades: ['Usługi', 'Pracownia', 'Księgarnia', 'Piekarnia'],
      }),
    ],
    [
      4,
      populate(ch, {
        code: 'CH',
        currency: 'CHF',
        rate: 0.95,
        vatPercent: 8.1,
        bankCode: '9999900',
        legalForms: ['AG', 'GmbH'],
        trades: german,
      }),
    ],
    [
      3,
      populate(sv, {
        code: 'SE',
        currency: 'SEK',
        rate: 11,
        vatPercent: 25,
        bankCode: '9990000000',
        legalForms: ['AB', 'HB'],
        trades: ['Byrå', 'Måleri', 'Bageri', 'Åkeri'],
      }),
    ],
  ];
}

function populate(faker: Faker, market: Market): Country {
  faker.seed(1);
  const pool = <T>(make: () => T): T[] => Array.from({ length: POOL_SIZE }, make);
  return {
    ...market,
    firstNames: pool(() => faker.person.firstName()),
    lastNames: pool(() => faker.person.lastName()),
    streets: pool(() => faker.location.streetAddress()),
    towns: pool(() => ({ city: faker.location.city(), postalCode: faker.location.zipCode() })),
  };
}
