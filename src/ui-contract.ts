// All that the UI takes from the server's source: the shapes of requests and answers, and the query language and the
// audit log's wording, which it runs too. Lint lets the UI import nothing else, and lets no other code through here.

export {
  type Aggregation,
  type Bucket,
  BUCKETS,
  type Grouping,
  lengthOf,
  type Measure,
  MEASURE_FUNCTIONS,
  type MeasureFunction,
} from './query/aggregation.js';
export {
  type Filter,
  type FilterCondition,
  type FilterGroup,
  type FilterValue,
  isGroup,
  isUserAttribute,
  type Pagination,
  type Property,
  propertyName,
  type Query,
  SELF,
  type Sort,
  sortsOf,
  toGroup,
} from './query/ast.js';
export { type LoggedEvent, loggedEventOf } from './modules/core/audit/wording/logged-event.js';
export { actionsOf, isKind, type Kind, kindOf, KINDS } from './modules/core/audit/wording/phrases.js';
export { sentenceParts } from './modules/core/audit/wording/sentence.js';
export { exponentOf } from './query/currencies.js';
export { Cut, parseSummary } from './query/cut.js';
export type { DocumentFormat, UploadDescription } from './query/document-format.js';
export { isDocumentFormat } from './query/is-document.js';
export { appearanceOf, canonicalText, exactText, unmistakable } from './query/exact-text.js';
export {
  asValues,
  ExactNumber,
  parseExactJson,
  stringifyExactJson,
  type Value,
  type Values as EventValues,
} from './query/exact-json.js';
export type { Format, MoneyFormat } from './query/formats.js';
export { suitsField } from './query/format-types.js';
export { MENU_ICONS, OTHER } from './query/menu.js';
export {
  type FieldType,
  isOperator,
  NUMBER_TYPES,
  type Operator,
  OPERATORS,
  operatorsFor,
  type PropertyKind,
} from './query/operators.js';
export { periodInstants } from './query/periods.js';
export type { CutDescription, Previews } from './query/previews.js';
export { decodeKey, encodeKey } from './query/record-key.js';
export { EXPECTED, parseScalar } from './query/scalars.js';
export {
  convertingFormat,
  currencyCode,
  decimalsFault,
  lacksCurrency,
  movePoint,
  type RecordUnit,
  recordUnitOf,
  scalingCurrency,
  shiftOf,
  shownScaleOf,
  storedUnitOf,
  toShown,
  toStored,
  type UnitFormat,
  unitFormatOf,
} from './query/shown-values.js';
export { type DecimalMark, parseTypedNumber } from './query/typed-number.js';
export type { TokenDescription } from './modules/core/identity/token-table.js';
export type { UserDescription } from './modules/core/identity/user-schemas.js';
export type { SegmentMeta } from './modules/core/reader/planning/prepare-query.js';
export type { Permission, Right } from './modules/core/roles/role.js';
export type { RoleDescription } from './modules/core/roles/role-schemas.js';
export type { DeletionPreview } from './modules/core/writer/values/deletion-preview.js';
export type {
  ActionDescription,
  Assignment,
  ShownAssignment,
  FormFieldDescription,
  Preview,
} from './modules/features/actions/define/action-schemas.js';
export { type AnswerType, answerTypesFor, answerUnitFor, type Holder } from './query/answer-types.js';
export type { Question, SimpleAction } from './modules/features/actions/simple/simple-schemas.js';
export type { ResultList, Run, RunAnswer, RunList } from './modules/features/actions/runs/run-schemas.js';
export type { ApprovalList, WaitingRequest } from './modules/features/approvals/approval-schemas.js';
export type { AuditStatus } from './modules/features/audit/audit-schemas.js';
export type { Aggregate } from './modules/features/charts/aggregate/aggregate-schemas.js';
export type { Chart } from './modules/features/charts/dashboards/chart.js';
export type { DashboardDescription } from './modules/features/charts/dashboards/dashboard-schemas.js';
export type { SizeHistory } from './modules/features/charts/sizes/size-schemas.js';
export type { Download, ExportRequest } from './modules/features/exports/export-schemas.js';
export type { FileOptions } from './modules/features/exports/formats/file-format.js';
export type { Hit, SearchResults } from './modules/features/finder/finder-schemas.js';
export type { Audience, Uses } from './modules/features/impact/impact-schemas.js';
export type { FileQuestion, ImportReport, ImportRun, MappedColumn } from './modules/features/imports/import-schemas.js';
export type {
  ExplainRequest,
  Explanation,
  Finding,
  PlanNode,
  Ranked,
} from './modules/features/insights/model/insight-schemas.js';
export type { QueryShape } from './modules/features/insights/timing/query-shape.js';
export type {
  Dependent,
  SuggestionDescription,
  SuggestionList,
} from './modules/features/suggestions/suggestion-schemas.js';
export type { ListReport } from './modules/features/lists/list-schemas.js';
export type { Note } from './modules/features/notes/note-schemas.js';
export type { RefusalCause } from './modules/features/oidc/refusal.js';
export type { SourceDescription } from './modules/features/operations/source-schemas.js';
export type { RelatedList } from './modules/features/record-context/record-context-schemas.js';
export type {
  FieldDescription,
  RelationDescription,
  ResourceDescription,
} from './modules/features/resources/description-schemas.js';
export type { countSchema, listSchema } from './modules/features/resources/resource-schemas.js';
export type {
  Failure,
  FirstRows,
  RelatedSummary,
  Screen,
  ScreenRequest,
  Timeline,
} from './modules/features/screen/screen-schemas.js';
export type { SegmentDescription } from './modules/features/segments/segment-schemas.js';
export type { ViewDescription } from './modules/features/views/view-schemas.js';
export type {
  Figure,
  Layout,
  LayoutPreview,
  LayoutRoles,
  Menu,
} from './modules/features/layouts/model/layout-schemas.js';
export type {
  EntryDescription,
  RegistryChanges,
  RegistryHistory,
  SavedChanges,
  VersionDescription,
} from './modules/features/registry/registry-schemas.js';
export type {
  ConfigApplied,
  ConfigComparison,
  EntryChange,
  ExportWarning,
  Remark,
} from './modules/features/config/model/config-schemas.js';
export { type Difference, differencesBetween, type PathStep } from './query/differences.js';
export { renamedIn } from './query/renamed.js';
