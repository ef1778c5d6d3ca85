emit: { openapi: false, client: false, urls: false }

setup: ./src/hooks#setup
onError: { ./src/hooks#rescue: top }
notFound: { ./src/trail#say: nothing at the top }

use:
  - ./src/trail#mark: top

routes:
  GET /application: { ./src/trail#say: application }
  GET /owner: ./src/hooks#owner
  GET /fail: ./src/hooks#fail
  /app:
    use: { ./src/trail#mark: app }
    setup: ./src/hooks#setupApp
    onError: { ./src/hooks#rescue: app }
    notFound: { ./src/trail#say: nothing in app }
    routes:
      GET /: { ./src/trail#say: app }
      GET /owner: ./src/hooks#owner
      GET /fail: ./src/hooks#fail
      /teams/:team:
        use: [./src/trail#markLater]
        maxBody: 8
        routes:
          GET /members/:id:
            use: { ./src/trail#mark: route }
            handler: ./src/trail#member
          POST /small: ./src/trail#echo
          POST /large: { maxBody: 1kb, handler: ./src/trail#echo }
  /staff:
    use: [./src/trail#refuse]
    routes:
      GET /x: { ./src/trail#say: secret }
  /billing: ./billing/routes.yaml
  # Listed scopes are tried in their order, however exact a later one's route is.
  /shop:
    - use: [./src/trail#leaveIfAsked]
      routes:
        GET /*: { ./src/trail#say: first shop }
    - routes:
        GET /cart: { ./src/trail#say: second shop }
  /queue:
    use: { ./src/trail#mark: queue }
    routes:
      GET /next:
        - { use: ./src/trail#leaveIfAsked, handler: { ./src/trail#say: first } }
        - { handler: { ./src/trail#say: second } }
