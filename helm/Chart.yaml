apiVersion: v2
name: spsr
description: The SPSR API and workers, on your own PostgreSQL, RabbitMQ and S3
type: application
version: 0.1.0
appVersion: 0.1.0
