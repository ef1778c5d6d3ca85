openapi:
  title: Shop
  version: 1.2.0
jwt:
  secret: ${JWT_SECRET:-fixture-only-secret-of-at-least-32-bytes}
urls:
  video: https://video.example/watch/{id}?t={seconds}

routes:
  GET /orders: ./src/orders#list
  POST /orders: ./src/orders#create
  GET /orders/:id:
    name: order
    handler: ./src/orders#show
  PATCH /orders/:id: ./src/orders#update
  POST /payments: ./src/payments#pay
  POST /categories: ./src/categories#echo
  POST /photos: ./src/photo-uploads#upload
  GET /files/*path:
    name: file
    handler: ./src/photo-uploads#find
  GET /accounts/billing: ./src/billing/account#show
  GET /accounts/shop: ./src/shop/account#show
