export const HELP = `Usage: larder-sw init <dir> [options]
       larder-sw learn <visit.har> [--server <url>] [--header <line>]... [--queue]
       larder-sw learn <schema.graphql> [--queue]
       larder-sw check <larder-sw.js> [--server <url>] [--header <line>]... [--json]

init installs Larder in <dir>, the folder that your site serves at its root, and prints the tag
to add. Run it again to update larder/. It never changes an existing larder-sw.js.

Options:
  --precache        Store the files in <dir> at the first visit, so that pages never opened work
                    offline. Run it after each build. Later runs keep precaching.
  --no-precache     Stop precaching.
  --openapi <file>  Configure the resources of an OpenAPI or Swagger document, JSON or YAML.
  --remove          Install the kill switch, which takes Larder out of visitors' browsers once
                    their queued writes are sent. A later run without it undoes this.
  -h, --help        Show this text.
  -v, --version     Show the version.

learn prints a larder-sw.js, worked out from a recording of your app's requests, or from a
GraphQL schema.
check finds the faults in a larder-sw.js, and exits with 1 if it has any.

  --server <url>    Test against this server, with GETs alone.
  --header <line>   Send this with each, as in 'Authorization: Bearer ...'.
  --queue           Have every resource queue its writes offline, and draft GraphQL's mutations.
  --json            Print the findings for a program.

Examples:
  larder-sw init public
  larder-sw init public --openapi openapi.yaml
  larder-sw init dist --precache
  larder-sw learn visit.har --server http://localhost:3000 > learned.js`;
