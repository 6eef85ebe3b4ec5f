#!/bin/sh
read -r people
echo "$(echo "2k $1 $people / p" | dc) each"
