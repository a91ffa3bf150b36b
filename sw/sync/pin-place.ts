/** Pins' own records are entries beneath this URL, which no request has. */
export const PIN_PLACE = 'https://larder.invalid/pins';
