emit: { client: false, urls: false }
server:
  trustProxy: [loopback]
jwt:
  secret: ${SECRET}

use:
  - logger: { level: silent }
  - secureHeaders
  - defaultHeaders: { x-release: first }

routes:
  POST /formats: ./src/inputs#formats
  POST /inherited: ./src/inputs#inherited
  POST /contacts: ./src/inputs#contacts
  GET /nullable: ./src/inputs#nullable
  GET /shapes/:name: ./src/outputs#shape
  GET /price: ./src/outputs#price
  GET /misfits/:name: ./src/outputs#misfit

  GET /numbers/{id:\d+}: ./src/plain#number
  GET /compare/{base}...{head}: ./src/plain#compare
  GET /retries:
    ./src/plain#report: { retries: "${RETRIES:-never}", pause: "${PAUSE:-3}" }
  /thrown:
    onError: ./src/plain#explain
    routes:
      GET /: ./src/plain#throwText

  GET /docs: docs
  GET /healthz:
    health: { probe: liveness }
  GET /static/*:
    serveStatic: { root: "${FILES}" }
  GET /compressed:
    use: [{ compress: { threshold: 1 } }]
    handler: ./src/plain#hello
  PUT /shared:
    use: [{ cors: { origins: [https://a.test] } }]
    handler: ./src/plain#hello
  GET /blocked:
    use: [{ ipFilter: { block: [127.0.0.0/8] } }]
    handler: ./src/plain#hello
  GET /limited:
    use: [{ rateLimit: { limit: 1, window: 1h } }]
    handler: ./src/plain#hello
  GET /token:
    use: [jwt]
    handler: ./src/plain#hello
  GET /certified:
    use: [{ mtls: { mode: header, ca: "${CA}", revocation: false } }]
    handler: ./src/plain#hello
  GET /visits:
    use: [{ session: { secret: "${SECRET}" } }]
    handler: ./src/plain#visits
