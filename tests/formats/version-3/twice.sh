read -r n
dc -e "$n 2*p"
