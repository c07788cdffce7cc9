// Patterns over names in snake case, which several guesses share.

export const FIRST_NAME = /^(first_?name|given_?names?|forename|fname)$/;
export const LAST_NAME = /^(last_?name|family_?name|surname|lname)$/;
export const STATE = /(^|_)(status|state|stage)$/;
export const KIND =
  /(^|_)(type|kind|category|priority|severity|role|tier|level|method|channel|direction|model|mode|action|event)$/;
export const CREATED =
  /^(created|inserted|creation|create|added|joined)(_(at|on|date|time|ts))?$|^date_(created|added|joined)$|^timestamp$/;
export const UPDATED = /^(date_)?(last_)?(update|updated|write|modified|changed|edited)(_(at|on|date|time|ts))?$/;
export const PEOPLE = /(^|_)(user|customer|client|member|membership|employee|person|people|contact|staff|patient)s?$/;
export const PARTIES = /(^|_)(account|organi[sz]ation|merchant|vendor|supplier|partner|tenant)s?$|compan(y|ies)$/;

/** What says where a row stands among others, and nothing about the thing itself. */
export const BOOKKEEPING =
  /^(position|(sort|display|row)_(order|index|key)|sort|lft|rgt|depth|numchild|lock_version|(create|write)_uid)$/;
