echo '{"ready": true}'
while read -r _; do
  sleep 0.03
  echo '{"truck": [0, 1, 2, 4, 0], "drone": [[2, 3, 4]], "done": true}'
done
