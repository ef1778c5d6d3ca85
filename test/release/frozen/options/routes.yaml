emit: { openapi: false, client: false, urls: false }

x-shared: &shared
  label: shared
  limit: 3

routes:
  GET /plain:
    ./src/factories#report:
      label: 007
      limit: "5"
      mode: fast
      tags: alone
      pair: [a, 1]
      extra: { b: [1, null], a: true }
  GET /merged:
    ./src/factories#report: { <<: *shared, limit: 4 }
  GET /variables:
    ./src/factories#report:
      label: ${FIXTURE_LABEL} costs $${price}
      limit: ${FIXTURE_LIMIT:-10}
      mode: ${FIXTURE_MODE:-safe}
      loud: ${FIXTURE_LOUD:-false}
      tags: ${FIXTURE_TAGS:-a,b}
  GET /function:
    ./src/factories#greet: { format: ./src/factories#shout }
  GET /defaults: ./src/factories#greet
  GET /awaited: { ./src/factories#later: at last }
  GET /class: { ./src/factories#Counter: { step: 2 } }
  GET /class/again: { ./src/factories#Counter: { step: 5 } }
  GET /object: ./src/factories#greeter
