use:
  - ../src/trail#mark: billing
routes:
  GET /invoices: ./invoices
  /tax: ./tax.yml
