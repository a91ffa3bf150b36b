/** The lookups that are answered, as `filterset_fields` spells them. */
export const LOOKUP =
  /^((date|year|month|day)(__[lg]te?)?|i?(exact|contains|startswith|endswith)|[lg]te?|in|range|isnull)$/;
