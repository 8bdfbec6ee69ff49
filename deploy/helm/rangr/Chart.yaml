apiVersion: v2
name: rangr
description: Places 5G UPFs, edge apps and user demands for profit
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.33.0-0"
